package e2e

import (
	"flag"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	builderFlag = flag.String("builder", "", "path of ocb, the collector builder")
	archiveFlag = flag.String("archive", "", "path of the archive that `make dist` built")
)

const module = "github.com/grammaranomaly/grammaranomaly"

// publish commits the working tree to a new repository. It returns the commit,
// and the environment in which Go takes the module from there.
func publish(t *testing.T) (commit string, env []string) {
	t.Helper()
	repository := filepath.Join(t.TempDir(), "grammaranomaly.git")
	git := func(args ...string) string {
		cmd := exec.Command("git", append([]string{"--git-dir", repository}, args...)...)
		cmd.Dir = checkout
		// With a fixed date, an unchanged tree is a version that Go has built before.
		cmd.Env = append(cmd.Environ(), "GIT_CONFIG_GLOBAL=/dev/null")
		for _, role := range []string{"GIT_AUTHOR_", "GIT_COMMITTER_"} {
			cmd.Env = append(cmd.Env, role+"NAME=install-check", role+"EMAIL=", role+"DATE=2026-01-01T00:00:00Z")
		}
		return strings.TrimSpace(run(t, cmd))
	}
	git("init", "--bare")
	git("--work-tree", ".", "add", "--all")
	git("--work-tree", ".", "commit", "--message", "Working tree")

	return git("rev-parse", "HEAD"), []string{
		"GOPRIVATE=" + module,
		"GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf",
		"GIT_CONFIG_VALUE_0=https://" + module,
	}
}

func TestInstallFromAGitURL(t *testing.T) {
	t.Parallel()
	builder := pathFlag(t, "builder", *builderFlag, "install-check")
	commit, env := publish(t)
	dir := t.TempDir()
	outside := func(program string, args ...string) string {
		cmd := exec.Command(program, args...)
		cmd.Dir = dir
		cmd.Env = append(append(cmd.Environ(), env...), "GOBIN="+dir)
		return run(t, cmd)
	}

	outside("go", "install", module+"/cmd/grammaranomaly@"+commit)

	manifest := codeBlocks(t, "docs/install.md", "yaml")[0]
	require.Contains(t, manifest, module+" COMMIT")
	writeFile(t, filepath.Join(dir, "manifest.yaml"), strings.Replace(manifest, "COMMIT", commit, 1))
	outside(builder, "--config", "manifest.yaml")

	installed := programs{cli: filepath.Join(dir, "grammaranomaly"), collector: filepath.Join(dir, "build", "otelcol-custom")}
	for _, program := range []string{installed.cli, installed.collector} {
		require.Regexp(t, module+`\sv\S+-`+commit[:12]+`\sh1:`, outside("go", "version", "-m", program))
	}
	runMainJob(t, installed)
}

func TestInstallFromTheArchive(t *testing.T) {
	t.Parallel()
	archive := pathFlag(t, "archive", *archiveFlag, "install-check")
	dir := t.TempDir()
	run(t, exec.Command("tar", "-xzf", archive, "-C", dir))
	root := filepath.Join(dir, strings.TrimSuffix(filepath.Base(archive), ".tar.gz"))

	for _, name := range []string{"LICENSE", "README.md", "docs/install.md", "examples/learn-from-files.yaml", "processor/grammaranomaly/README.md"} {
		require.FileExists(t, filepath.Join(root, name))
	}
	runMainJob(t, programsIn(filepath.Join(root, "bin")))
}
