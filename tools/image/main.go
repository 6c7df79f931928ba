// Command image packs the built programs into a container image, as an archive that
// `docker load` reads. It needs no daemon and no base image, and equal inputs give
// equal images.
package main

import (
	"bytes"
	"debug/buildinfo"
	"debug/elf"
	"flag"
	"fmt"
	"io"
	"log"
	"path/filepath"

	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
)

const (
	collector = "otelcol-grammaranomaly"
	cli       = "grammaranomaly"
	user      = 10001
	// stateDir is the working directory, so a relative model.path lands on its volume.
	stateDir = "/var/lib/otelcol"
	binDir   = "/usr/local/bin"
)

type inputs struct{ bin, zones, license, version string }

func main() {
	var in inputs
	flag.StringVar(&in.bin, "bin", "bin", "folder of the built programs")
	flag.StringVar(&in.zones, "zones", "", "Go's lib/time/zoneinfo.zip")
	flag.StringVar(&in.license, "license", "LICENSE", "the licence file")
	flag.StringVar(&in.version, "version", "", "the version, for the image's label")
	tag := flag.String("tag", "grammaranomaly:latest", "the image's name")
	output := flag.String("o", "image.tar", "the archive to write")
	flag.Parse()
	log.SetFlags(0)
	if err := write(in, *tag, *output); err != nil {
		log.Fatal("image: ", err)
	}
}

func write(in inputs, tag, output string) error {
	reference, err := name.NewTag(tag)
	if err != nil {
		return err
	}
	image, err := build(in)
	if err != nil {
		return err
	}
	return tarball.WriteToFile(output, reference, image)
}

func build(in inputs) (v1.Image, error) {
	architecture, err := architectureOf(filepath.Join(in.bin, collector))
	if err != nil {
		return nil, err
	}
	other, err := architectureOf(filepath.Join(in.bin, cli))
	if err != nil {
		return nil, err
	}
	if other != architecture {
		return nil, fmt.Errorf("%s is built for %s, but %s for %s", cli, other, collector, architecture)
	}
	image, err := mutate.ConfigFile(empty.Image, &v1.ConfigFile{
		OS: "linux", Architecture: architecture, RootFS: v1.RootFS{Type: "layers"},
		Config: v1.Config{
			// Kubernetes can check runAsNonRoot only for a number.
			User:         fmt.Sprintf("%d:%d", user, user),
			WorkingDir:   stateDir,
			Env:          []string{"PATH=" + binDir},
			Entrypoint:   []string{binDir + "/" + collector},
			Cmd:          []string{"--config", "/etc/otelcol/config.yaml"},
			ExposedPorts: map[string]struct{}{"4317/tcp": {}, "4318/tcp": {}, "8888/tcp": {}},
			Labels: map[string]string{
				"org.opencontainers.image.title":    cli,
				"org.opencontainers.image.version":  in.version,
				"org.opencontainers.image.licenses": "Apache-2.0",
			},
		},
	})
	if err != nil {
		return nil, err
	}
	archive, err := rootFiles(in)
	if err != nil {
		return nil, err
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(archive)), nil }
	layer, err := tarball.LayerFromOpener(open, tarball.WithCompressedCaching)
	if err != nil {
		return nil, err
	}
	return mutate.AppendLayers(image, layer)
}

// architectureOf refuses a program that could not start in the image, which has no libraries.
func architectureOf(path string) (string, error) {
	program, err := elf.Open(path)
	if err != nil {
		return "", fmt.Errorf("cannot read %s as a Linux program: %w", path, err)
	}
	defer program.Close()
	for _, segment := range program.Progs {
		if segment.Type == elf.PT_INTERP {
			return "", fmt.Errorf("%s needs shared libraries: build it with CGO_ENABLED=0", path)
		}
	}
	info, err := buildinfo.ReadFile(path)
	if err != nil {
		return "", err
	}
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	if settings["GOOS"] != "linux" {
		return "", fmt.Errorf("%s is built for %s, not for linux", path, settings["GOOS"])
	}
	return settings["GOARCH"], nil
}
