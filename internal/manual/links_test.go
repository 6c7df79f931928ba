// Package manual tests the project's Markdown files. It has no other code.
package manual

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^```.*?^```$")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	// A page that a message, a comment or an example names, by its path from the root.
	mention = regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)
)

func TestEveryLinkResolves(t *testing.T) {
	broken, checked := brokenLinks(t, os.DirFS("../.."))
	assert.Empty(t, broken)
	assert.Greater(t, checked, 100)
}

func TestBrokenLinksAreFound(t *testing.T) {
	const page = "docs/" + "a.md" // in two parts, or the test above would look for it
	broken, _ := brokenLinks(t, fstest.MapFS{
		"README.md": {Data: []byte("# Top\n[a](" + page + "#whats-new) [b](#top) [c](https://example.com) `[d](code)` [e](gone.md) [f](" + page + "#comment)")},
		page:        {Data: []byte("## What's `new`\n```sh\n# comment\n```\n[up](../README.md) [here](README.md)")},
		"main.go":   {Data: []byte("// See " + page + "#old.")},
	})
	assert.ElementsMatch(t, []string{"README.md: gone.md", "README.md: " + page + "#comment", page + ": README.md", "main.go: " + page + "#old"}, broken)
}

// brokenLinks returns the links whose file or heading does not exist, and the number of all links.
func brokenLinks(t *testing.T, root fs.FS) (broken []string, checked int) {
	t.Helper()
	check := func(file, folder, target string) {
		checked++
		page, anchor, _ := strings.Cut(target, "#")
		if page == "" {
			page = file
		} else {
			page = path.Join(folder, page)
		}
		if _, err := fs.Stat(root, page); err != nil || anchor != "" && !slices.Contains(anchors(read(t, root, page)), anchor) {
			broken = append(broken, fmt.Sprintf("%s: %s", file, target))
		}
	}
	require.NoError(t, fs.WalkDir(root, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && isNotSource(file):
			return fs.SkipDir
		case path.Ext(file) == ".md":
			prose := codeSpan.ReplaceAllString(codeBlock.ReplaceAllString(read(t, root, file), ""), "")
			for _, match := range link.FindAllStringSubmatch(prose, -1) {
				if !strings.Contains(match[1], "://") {
					check(file, path.Dir(file), match[1])
				}
			}
		case slices.Contains([]string{".go", ".yaml", ".mk"}, path.Ext(file)):
			for _, target := range mention.FindAllString(read(t, root, file), -1) {
				check(file, ".", target)
			}
		}
		return nil
	}))
	return broken, checked
}

func isNotSource(folder string) bool {
	return folder != "." && strings.HasPrefix(folder, ".") || slices.Contains([]string{"bin", "build", "dist"}, folder)
}

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

func read(t *testing.T, root fs.FS, file string) string {
	t.Helper()
	text, err := fs.ReadFile(root, file)
	require.NoError(t, err)
	return string(text)
}
