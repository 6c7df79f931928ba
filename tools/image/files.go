package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/pem"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/x509roots/fallback/bundle"
)

type file struct {
	mode    int64
	owner   int
	content []byte
}

// tree has files by absolute path. A folder's path ends in a slash.
type tree map[string]file

// rootFiles returns all that is in the image, as a tar archive.
func rootFiles(in inputs) ([]byte, error) {
	root := tree{
		stateDir + "/":                       {mode: 0o755, owner: user},
		"/tmp/":                              {mode: 0o1777}, // the HTML report spools here
		"/etc/otelcol/":                      {mode: 0o755},
		"/etc/passwd":                        text(fmt.Sprintf("root:x:0:0::/:\notelcol:x:%d:%d::%s:\n", user, user, stateDir)),
		"/etc/group":                         text(fmt.Sprintf("root:x:0:\notelcol:x:%d:\n", user)),
		"/etc/ssl/certs/ca-certificates.crt": text(certificates()),
	}
	for _, program := range []string{collector, cli} {
		content, err := os.ReadFile(filepath.Join(in.bin, program))
		if err != nil {
			return nil, err
		}
		root[binDir+"/"+program] = file{mode: 0o755, content: content}
	}
	license, err := os.ReadFile(in.license)
	if err != nil {
		return nil, err
	}
	root["/LICENSE"] = text(string(license))
	if err := root.addZones(in.zones); err != nil {
		return nil, fmt.Errorf("time zones: %w", err)
	}
	return root.archive()
}

func text(content string) file { return file{mode: 0o644, content: []byte(content)} }

// certificates are Mozilla's roots. The build machine's own would bring along whatever
// that machine trusts, such as a proxy.
func certificates() string {
	var all strings.Builder
	for root := range bundle.Roots() {
		// A PEM file cannot say that a root is distrusted from some day on.
		if root.Constraint == nil {
			all.Write(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Certificate}))
		}
	}
	return all.String()
}

func (t tree) addZones(zipPath string) error {
	zones, err := zip.OpenReader(zipPath)
	if err != nil {
		return err
	}
	defer zones.Close()
	return fs.WalkDir(zones, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(zones, name)
		t["/usr/share/zoneinfo/"+name] = text(string(content))
		return err
	})
}

// archive adds the folders above each file, since runtimes differ in how they make missing ones.
func (t tree) archive() ([]byte, error) {
	for _, name := range slices.Collect(maps.Keys(t)) {
		for dir := path.Dir(name); dir != "/"; dir = path.Dir(dir) {
			if _, ok := t[dir+"/"]; !ok {
				t[dir+"/"] = file{mode: 0o755}
			}
		}
	}
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, name := range slices.Sorted(maps.Keys(t)) {
		f := t[name]
		// The writer tells a folder by its slash.
		header := tar.Header{Name: name[1:], Mode: f.mode, Uid: f.owner, Gid: f.owner, Size: int64(len(f.content)), ModTime: time.Unix(0, 0)}
		if err := w.WriteHeader(&header); err != nil {
			return nil, err
		}
		if _, err := w.Write(f.content); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return archive.Bytes(), err
}
