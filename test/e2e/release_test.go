package e2e

import (
	"flag"
	"path/filepath"
	"testing"
)

var releaseDirs []string

func init() {
	flag.Func("release", "folder in which a release is built; give one for each, oldest first", func(dir string) error {
		releaseDirs = append(releaseDirs, dir)
		return nil
	})
}

// release is a built checkout of an earlier release.
type release struct {
	programs
	dir string
}

// releases returns at least one, oldest first.
func releases(tb testing.TB) (all []release) {
	tb.Helper()
	if len(releaseDirs) == 0 {
		tb.Skip("needs -release: run `make upgrade-check`")
	}
	for _, dir := range releaseDirs {
		dir = pathFlag(tb, "release", dir, "upgrade-check")
		all = append(all, release{programsIn(filepath.Join(dir, "bin")), dir})
	}
	return all
}

func lastRelease(tb testing.TB) release {
	tb.Helper()
	all := releases(tb)
	return all[len(all)-1]
}

func (r release) recipe(t *testing.T, name string) string {
	t.Helper()
	return readFile(t, r.dir, "examples", name)
}

// fromEachRelease runs a test for every release. Each should call t.Parallel.
func fromEachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Parallel()
	for _, old := range releases(t) {
		t.Run(filepath.Base(old.dir), func(t *testing.T) { test(t, old) })
	}
}
