package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// A container runtime writes pod logs as root, and lets no other user read them.
func TestKubernetesRecipeNamesAUserThatCanReadPodLogs(t *testing.T) {
	t.Parallel()
	bin := built(t)
	if os.Getuid() != 0 {
		t.Skip("only root can run the collector as another user")
	}
	userIn := func(text, pattern string) uint32 {
		match := regexp.MustCompile(pattern).FindStringSubmatch(text)
		require.NotNil(t, match, pattern)
		id, err := strconv.ParseUint(match[1], 10, 32)
		require.NoError(t, err)
		return uint32(id)
	}
	advisedUser := userIn(recipe(t, "kubernetes.yaml"), `runAsUser: (\d+)`)

	backend := startBackend(t)
	c := newCollector(t, bin.collector, backend, recipe(t, "kubernetes.yaml"))
	printed := onNode(c, containerdLine).write("checkout", 0, quietLog(2, 10))
	// The image's user needs a program that it can reach, and a volume that it can write.
	c.program = writeFile(t, c.path("otelcol"), readFile(t, bin.collector))
	volume := c.path("var/lib/otelcol")
	require.NoError(t, os.MkdirAll(volume, 0o755))
	require.NoError(t, os.Chown(volume, imageUser, imageUser))
	for _, path := range []string{c.program, c.dir, filepath.Dir(c.dir)} {
		require.NoError(t, os.Chmod(path, fs.FileMode(0o755)))
	}
	startAs := func(user uint32) {
		cmd := c.command(c.flags...)
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: imageUser}}
		c.process = startProcess(t, cmd)
	}

	startAs(imageUser)
	c.waitForOutput("0.log: permission denied")
	c.kill()
	require.Empty(t, backend.all())

	startAs(advisedUser)
	requireEachLineOnce(t, printed, backend.await(len(printed)))
}
