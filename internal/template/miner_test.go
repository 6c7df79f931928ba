package template_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/logtext"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// soup returns lines that mix a few words, names, codes and values at random,
// so that their patterns overlap in every way.
func soup(f filler, n int) []string {
	parts := []string{"user", "for", "job", "ok", "failed", "status", "200", "bob", "zork", "«name»", "«name»", "«n»", "j«n»", "cache", "ms", "k=v"}
	lines := make([]string, n)
	for i := range lines {
		var line []string
		for range f.IntN(6) {
			line = append(line, parts[f.IntN(len(parts))])
		}
		lines[i] = f.fill(strings.Join(line, " "))
	}
	return lines
}

// distinctLines returns lines with no word in common, which nothing can merge.
func distinctLines(n int) []string {
	lines := make([]string, n)
	for i := range lines {
		word := strings.Map(func(r rune) rune { return r - '0' + 'k' }, fmt.Sprintf("%06d", i))
		lines[i] = fmt.Sprintf("x%[1]s y%[1]s z%[1]s %[2]d ms", word, i)
	}
	return lines
}

func TestEveryTrainingLineMatchesItsOwnEvent(t *testing.T) {
	for seed := range uint64(15) {
		v := train(t, soup(newFiller(seed), 40*int(seed+1))...)
		assert.Len(t, slices.Compact(slices.Sorted(slices.Values(names(v)))), v.Len(), "names are distinct")
	}
	train(t, soup(newFiller(99), 12_000)...) // enough to settle templates on the way
}

func TestExtendKeepsEveryOldMatch(t *testing.T) {
	for seed := range uint64(8) {
		f := newFiller(seed)
		old := train(t, soup(f, 300)...)
		before, err := old.MarshalBinary()
		require.NoError(t, err)
		taught := soup(f, 500)
		extended := teach(t, old.Extend(), taught...)

		assert.Equal(t, names(old), names(extended)[:old.Len()])
		known := 0
		for _, line := range append(taught, soup(f, 500)...) {
			if id := old.Match(text(line)); id.Known() {
				known++
				require.Equal(t, id, extended.Match(text(line)), line)
			}
		}
		assert.Greater(t, known, 100)
		after, err := old.MarshalBinary()
		require.NoError(t, err)
		assert.Equal(t, before, after)
	}
}

func TestExtendWidensAnEvent(t *testing.T) {
	old := train(t, "ticket given to 17")
	require.False(t, old.Match(text("ticket given to zed")).Known())
	extended := teach(t, old.Extend(), "ticket given to alice", "ticket given to bob")
	assert.Equal(t, template.ID(0), extended.Match(text("ticket given to zed")))
	assert.Equal(t, 1, extended.Len())
}

func TestEndlessNamesTakeBoundedMemory(t *testing.T) {
	f := newFiller(1)
	miner := newMiner(t, template.Spec{})
	lines := f.lines(template.MaxTemplates+5000, "greetings «name» and welcome")
	lines = append(lines, "greetings failed and welcome", "rare line")
	v := teach(t, miner, lines...)
	assert.Equal(t, []string{"greetings <*> and welcome", "greetings failed and welcome", "rare line"}, names(v))
	_, drafts := miner.Freeze()
	assert.Less(t, len(drafts), 5000)
	assert.Equal(t, lines[0], miner.Example(0))
}

func TestTemplateLimit(t *testing.T) {
	lines := distinctLines(template.MaxTemplates + 1)
	miner := newMiner(t, template.Spec{})
	v := teach(t, miner, lines[:template.MaxTemplates]...)
	assert.Equal(t, template.MaxTemplates, v.Len())
	for _, full := range []*template.Miner{miner, v.Extend()} {
		_, err := full.Add(text(lines[template.MaxTemplates]))
		require.ErrorIs(t, err, template.ErrTooManyTemplates)
		assert.ErrorContains(t, err, "the limit is 20000")
		assert.NotContains(t, err.Error(), "--", "flags are the command line's to name")
		_, err = full.Add(text(lines[0]))
		assert.NoError(t, err, "known messages are still taken")
	}
}

func TestTrainingIsDeterministic(t *testing.T) {
	lines := soup(newFiller(3), 2000)
	first, err := train(t, lines...).MarshalBinary()
	require.NoError(t, err)

	miner := newMiner(t, template.Spec{})
	teach(t, miner, lines[:700]...) // freezing on the way changes nothing
	second, err := teach(t, miner, lines[700:]...).MarshalBinary()
	require.NoError(t, err)
	assert.Equal(t, first, second)
}

func TestAttributeValuesAreEventsVerbatim(t *testing.T) {
	long := strings.Repeat("x", 5000)
	values := []string{"5", "05", "open", "Open", "", long + "a", long + "b", "\xff", "\xfe"}
	v := teach(t, newMiner(t, template.Spec{Attribute: "syscall"}), slices.Concat(values, values)...)
	assert.Equal(t, values[:5], names(v)[:5])
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(names(v)))), len(values))
	assert.Less(t, len(v.Name(5)), 500)
	assert.Equal(t, template.ID(2), v.Match(logtext.Message{Text: "open", Level: logtext.Error}))

	unseen := map[template.ID]bool{v.Match(text("6")): true, v.Match(text("7")): true}
	assert.Len(t, unseen, 2)
	assert.False(t, slices.ContainsFunc(slices.Collect(maps.Keys(unseen)), template.ID.Known))
	assert.Equal(t, "6", v.Describe(text("6")))

	extended := teach(t, v.Extend(), "6", "open")
	assert.Equal(t, append(names(v), "6"), names(extended))
	assert.False(t, v.Match(text("6")).Known())
}
