//go:build linux

package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

// A result is one run of a whole process.
type result struct {
	seconds    float64
	peak, read int64 // bytes of memory, and from the disk
}

var null = sync.OnceValue(func() *os.File { return must(os.OpenFile(os.DevNull, os.O_RDWR, 0)) })

// run starts a process as cheaply as Go can, since some take under a millisecond.
func run(args ...string) result {
	path, fd := must(exec.LookPath(args[0])), null().Fd()
	attributes := &syscall.ProcAttr{Env: os.Environ(), Files: []uintptr{fd, fd, fd}}
	var status syscall.WaitStatus
	var usage syscall.Rusage
	start := time.Now()
	must(syscall.Wait4(must(syscall.ForkExec(path, args, attributes)), &status, 0, &usage))
	seconds := time.Since(start).Seconds()
	if status.ExitStatus() != 0 && status.ExitStatus() != 1 {
		log.Fatalf("%q failed", args)
	}
	return result{seconds, int64(usage.Maxrss) << 10, int64(usage.Inblock) * 512}
}

func output(args ...string) string { return string(must(exec.Command(args[0], args[1:]...).Output())) }

// A trial does something once, and returns its seconds. A nil one is absent.
type trial func() float64

func process(args ...string) trial {
	if _, err := exec.LookPath(args[0]); err != nil {
		return nil
	}
	return func() float64 { return run(args...).seconds }
}

// reporting is a process that prints the seconds that count.
func reporting(args ...string) trial {
	if process(args...) == nil {
		return nil
	}
	return func() float64 { return must(strconv.ParseFloat(strings.TrimSpace(output(args...)), 64)) }
}

func timed(f func()) trial {
	return func() float64 {
		start := time.Now()
		f()
		return time.Since(start).Seconds()
	}
}

// inTurn returns the median of each trial. Quick ones get more rounds.
func inTurn(trials ...trial) []float64 {
	times := make([][]float64, len(trials))
	for round, start := 0, time.Now(); round < *runs || round < 501 && time.Since(start) < 2*time.Second; round++ {
		for i, t := range trials {
			if t != nil {
				times[i] = append(times[i], t())
			}
		}
	}
	medians := make([]float64, len(trials))
	for i, seconds := range times {
		if slices.Sort(seconds); len(seconds) > 0 {
			medians[i] = seconds[len(seconds)/2]
		}
	}
	return medians
}

func spell(seconds float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1 {
			return fmt.Sprintf("%.3g %s", seconds, unit)
		}
		seconds *= 1000
	}
	return fmt.Sprintf("%.3g ns", seconds)
}

func report(what string, own float64, peerName string, peer float64) {
	if peer > 0 {
		fmt.Printf("%-58s %9s  %-18s %9s  time ×%-6.3g speed ×%.3g\n", what, spell(own), peerName, spell(peer), own/peer, peer/own)
	}
}

func compare(what string, own trial, peerName string, peer trial) {
	if peer != nil {
		medians := inTurn(own, peer)
		report(what, medians[0], peerName, medians[1])
	}
}

func eachFile(folder string, f func(path string, size int64)) {
	must(0, filepath.Walk(folder, func(path string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			f(path, info.Size())
		}
		return err
	}))
}

func sizeOf(folder string) (total float64) {
	eachFile(folder, func(_ string, size int64) { total += float64(size) })
	return total
}
