package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/strix-index/strix/format"
)

// A build in parts works in a folder beside the index. That holds the plan, an
// index for each part that is done, and whatever logs the caller puts there.
const (
	planName   = "plan"
	partPrefix = "part-"
)

// PlanFolder returns the folder in which the index at path is built in parts.
func PlanFolder(path string) string { return filepath.Clean(path) + ".parts" }

// PartPath returns where the part with a key is built.
func PartPath(path, key string) string { return filepath.Join(PlanFolder(path), partPrefix+key) }

// ReadPlan returns the plan for the index at path.
func ReadPlan(path string) (*format.Plan, error) {
	name := filepath.Join(PlanFolder(path), planName)
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("no plan for %s in %s (%w): it was never planned, or is published", path, PlanFolder(path), cause(err))
	}
	return format.DecodePlan(name, data)
}

// WritePlan stores the plan for the index at path, and removes all parts but
// those with the given keys.
func WritePlan(path string, plan *format.Plan, keys []string) error {
	folder := PlanFolder(path)
	if err := mkdir(folder); err != nil && !errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("cannot create %s: %w", folder, cause(err))
	}
	name := filepath.Join(folder, planName)
	if entries, err := os.ReadDir(folder); err != nil || !isPlanFolder(folder) && slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() != planName+draftSuffix }) {
		return fmt.Errorf("%s exists and holds no plan, so it is left alone; choose another name", folder)
	}
	if err := replaceFile(name, name+draftSuffix, 0o666, func(w io.Writer) error {
		_, err := w.Write(plan.Encode())
		return err
	}); err != nil {
		return err
	}
	return removeParts(folder, keys)
}

func isPlanFolder(folder string) bool {
	if filepath.Ext(folder) != ".parts" {
		return false
	}
	data, _ := os.ReadFile(filepath.Join(folder, planName))
	return format.IsPlan(data)
}

func removeParts(folder string, keep []string) error {
	keep = slices.Sorted(slices.Values(keep))
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		key, isPart := strings.CutPrefix(strings.TrimPrefix(strings.TrimSuffix(entry.Name(), stagingSuffix), "."), partPrefix)
		if _, kept := slices.BinarySearch(keep, key); isPart && entry.IsDir() && !kept {
			err = errors.Join(err, os.RemoveAll(filepath.Join(folder, entry.Name())))
		}
	}
	return err
}

// RemovePart removes the part with a key, so that it is built again.
func RemovePart(path, key string) error { return os.RemoveAll(PartPath(path, key)) }

// RemoveParts removes the parts of the index at path. The plan and its folder go
// too, unless that holds logs.
func RemoveParts(path string) error {
	folder := PlanFolder(path)
	err := removeParts(folder, nil)
	if entries, _ := os.ReadDir(folder); err == nil && len(entries) == 1 {
		err = errors.Join(remove(filepath.Join(folder, planName)), remove(folder))
	}
	return err
}
