package input

import (
	"path/filepath"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
)

// The fields that the Collector's file_log receiver gives each record.
const (
	fileNameField = "log.file.name"
	filePathField = "log.file.path"
)

// The fields that a tool's prefix gives.
const (
	podField       = "k8s.pod.name"
	containerField = "container.name"
)

// KeyedByFile is true if no sequence spans two files.
func (l Layout) KeyedByFile() bool {
	return l.KeyPattern == "" && (slices.Contains(l.GroupBy, fileNameField) || slices.Contains(l.GroupBy, filePathField))
}

type fileNames struct {
	name, path string // of the current file
	// paths has the first path of each name, until two are found to share one.
	paths  map[string]string
	warned bool
}

// enter makes a file the current one.
func (r *reader) enter(path string) {
	f := &r.fileNames
	f.name, f.path = filepath.Base(path), path
	r.fileTags = logrecord.NewTags(r.sourceField)
	r.fileTags.ReadField(filePathField, path)
	if f.warned || !slices.Equal(r.layout.GroupBy, []string{fileNameField}) {
		return
	}
	if other, ok := f.paths[f.name]; ok {
		r.warn("%s and %s have one name, and so make one sequence; keep them apart with --group-by %s", other, path, filePathField)
		f.warned = true
	}
	if f.paths == nil {
		f.paths = map[string]string{}
	}
	f.paths[f.name] = path
}

// fileField returns "" unless the name is that of a field of the file, or of a tool's prefix.
func (r *reader) fileField(name string) string {
	switch name {
	case fileNameField:
		return r.fileNames.name
	case filePathField:
		return r.fileNames.path
	case podField:
		return r.lines.prefix().pod
	case containerField, "k8s.container.name":
		return r.lines.prefix().container
	}
	return ""
}
