package slurm

import (
	"os/exec"
	"strings"
	"testing"
)

func TestLimits(t *testing.T) {
	got, err := parseLimits("MaxArraySize            = 5000\nSchedulerParameters = a,max_array_tasks=300\n", "1000 8\n64000 4\n2000 64\n")
	if want := (Limits{300, 64000 << 20, 4}); got != want || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := parseLimits("MaxArraySize = 0\n", ""); err == nil {
		t.Error("a cluster with no arrays is accepted")
	}
}

func TestNamesStayData(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell")
	}
	b := Build{Index: "/a b/'\"$(false)`false`%j\\\nEND\n", Limits: Limits{Tasks: 4, Memory: 1000 << 20, Cores: 1}}
	s := b.Parts(Request{Program: "printf", Memory: 5 << 30}, []int{0, 1, 2, 5})
	if args := strings.Join(s.Args, " "); !strings.Contains(args, "--cpus-per-task=1 --mem=990M ") || !strings.HasSuffix(args, "--array=0-2,5") {
		t.Errorf("arguments: %s", args)
	}
	// With sbatch as a shell, what --dry-run prints must run the script.
	out, err := exec.Command("sh", "-c", "sbatch() { sh; }\n"+strings.Replace(s.String(), " cluster ", " '<%s>' ", 1)).Output()
	if err != nil || !strings.Contains(string(out), "<--><"+b.Index+"><>") {
		t.Errorf("the script passes %q, %v", out, err)
	}
}
