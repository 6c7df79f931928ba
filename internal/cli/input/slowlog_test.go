package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestASlowQueryIsOneRecord(t *testing.T) {
	const title = "/usr/sbin/mysqld, Version: 8.0.36 (Server). started with:\nTcp port: 3306  Unix socket: /run/m.sock\nTime     Id Command    Argument\n"
	const entry = "# User@Host: app[app] @  [10.0.0.4]  Id: 18\n# Query_time: 1.5  Lock_time: 0.0001\nSET timestamp=1772618401;\nSELECT id\n  FROM orders;"
	want := []string{"# Time: 2026-03-04T10:00:00.5Z\n" + entry, entry, "# Time: 260304 10:00:02\n" + entry}
	records, _, err := read(title+strings.Join(want[:2], "\n")+"\n"+title+want[2], Options{Keyless: true})
	require.NoError(t, err)
	require.Len(t, records, len(want))
	for i, at := range []int64{1772618400.5e9, 1772618401e9, 1772618402e9} {
		assert.Equal(t, want[i], records[i].Message.Text)
		assert.Equal(t, at, records[i].Time)
	}
}
