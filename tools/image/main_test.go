package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// withPrograms returns inputs in which both programs are the given bytes.
func withPrograms(t *testing.T, program []byte) inputs {
	t.Helper()
	goroot, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	in := inputs{bin: t.TempDir(), zones: filepath.Join(strings.TrimSpace(string(goroot)), "lib/time/zoneinfo.zip"), license: "../../LICENSE"}
	for _, name := range []string{collector, cli} {
		if err := os.WriteFile(filepath.Join(in.bin, name), program, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return in
}

func TestEqualInputsGiveEqualImages(t *testing.T) {
	if runtime.GOOS != "linux" || os.Getenv("CGO_ENABLED") != "0" {
		t.Skip("packs the test's own program, which must be static and for Linux: run `make image-check`")
	}
	self, err := os.ReadFile(os.Args[0])
	if err != nil {
		t.Fatal(err)
	}
	digests := map[string]bool{}
	for range 2 {
		image, err := build(withPrograms(t, self))
		if err != nil {
			t.Fatal(err)
		}
		digest, err := image.Digest()
		if err != nil {
			t.Fatal(err)
		}
		digests[digest.Hex] = true
		if config, err := image.ConfigFile(); err != nil || config.Architecture != runtime.GOARCH {
			t.Errorf("config %+v, error %v", config, err)
		}
	}
	if len(digests) != 1 {
		t.Errorf("digests %v", digests)
	}
}

func TestAProgramForAnotherSystemIsRefused(t *testing.T) {
	const machO = "\xcf\xfa\xed\xfe"
	_, err := build(withPrograms(t, []byte(strings.Repeat(machO, 16))))
	if err == nil || !strings.Contains(err.Error(), collector+" as a Linux program") {
		t.Errorf("error %v", err)
	}
}
