package input

import (
	"encoding/csv"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
)

func TestCSVAsPeopleSaveIt(t *testing.T) {
	for name, content := range map[string]string{
		"plain":               "id,message\n1,\"paid, at last\"\n2,done\n",
		"semicolons":          "id;message\n1;paid, at last\n2;done\n",
		"tabs":                "id\tmessage\n1\tpaid, at last\n2\tdone\n",
		"a separator line":    "sep=;\nid;message\n1;paid, at last\n2;done\n",
		"titles":              "Export, March\nBy,ops\n,\nid,message\n1,\"paid, at last\"\n2,done\n",
		"other case":          " ID , Message \n1, \"paid, at last\"\n2 , done\n",
		"all quoted":          `"id","message"` + "\n" + `"1","paid, at last"` + "\n" + `"2","done"`,
		"trailing separators": "id,message,\n1,\"paid, at last\",\n,,\n2,done,\n",
		"an index column":     ",id,message\n0,1.0,\"paid, at last\"\n1,2.0,done\n",
		"joined files":        "id,message\n1,\"paid, at last\"\nid,message\n2,done\n",
		"a short row":         "id,message,note\n1,\"paid, at last\",x\n2,done\n",
	} {
		assert.Equal(t, []string{"1: paid, at last", "2: done"}, keysAndTexts(t, content, byID), name)
	}
}

func TestCSVMessages(t *testing.T) {
	records, _, err := read("id\tlevel\tmsg\n1\tWARN\t\"GET /\" was 5\" wide\n", byID)
	require.NoError(t, err)
	assert.Equal(t, logtext.Message{Text: `"GET /" was 5" wide`, Level: logtext.Warn}, withoutFields(records[0].Message))

	assert.Equal(t, []string{`1: {"action":"<open>","id":"1"}`}, keysAndTexts(t, "id,action\n1,<open>\n", byID))
}

func TestAmbiguousCSV(t *testing.T) {
	for content, message := range map[string]string{
		"id,message\n1,ok\n2,paid, at last\n": `standard input:3: the row has 3 cells but the header at line 1 has 2`,
		"id,message\n1,\"open\n2,done\n":      "standard input:2: a quoted cell is never closed",
		"id,message\n1,\"open\n2,\"done\"\n":  "standard input:2: a quoted cell is not closed",
		"id,message\n1.23457E+15,done\n":      `standard input:2: the key "1.23457E+15" was rounded by a spreadsheet`,
		"id,message,id\n1,done,2\n":           `standard input:2: "id" could be the field "id" or "id"`,
		"1,2\n3,4\n":                          "standard input: found no CSV header",
		"id,message\n":                        "standard input has no records",
		"id,message\n1,\"" + strings.Repeat(strings.Repeat("x", 1<<20)+"\n", 5): "standard input:2: the row is longer than the limit of 4 MiB",
	} {
		options := byID
		options.Named.Format = CSV
		_, _, err := read(content, options)
		assert.ErrorContains(t, err, message)
	}
}

func TestRowsAgreeWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"a", "é", ",", `"`, "\n", " ", ";"}
	for range 500 {
		want := make([][]string, 1+random.IntN(4))
		for i := range want {
			for range 2 + random.IntN(3) {
				var cell string
				for range random.IntN(6) {
					cell += pieces[random.IntN(len(pieces))]
				}
				want[i] = append(want[i], strings.TrimSpace(cell))
			}
		}
		var written strings.Builder
		require.NoError(t, csv.NewWriter(&written).WriteAll(want))

		var got [][]string
		for all := newLines("test", strings.NewReader(written.String()), '\n'); all.next(); {
			row, err := all.row(",", nil)
			require.NoError(t, err)
			got = append(got, row)
		}
		require.Equal(t, want, got)
	}
}
