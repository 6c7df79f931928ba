package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnUnseenLineShowsOnlyWhatCannotBePrivate(t *testing.T) {
	for line, want := range map[string]string{
		"ERROR payment declined for Priya":       "ERROR payment declined for <*>",
		"login failed for user zorblax":          "login failed for user <*>",
		"read failed with ECONNRESET":            "read failed with ECONNRESET",
		"caught IllegalStateException in cart":   "caught IllegalStateException in cart",
		"GET /cart 503":                          "GET <*> 503",
		"sent the code 48213":                    "sent the code <*>",
		"order moved to state frobbed":           "order moved to state frobbed",
		`opened the bucket "holiday"`:            `opened the bucket "<*>"`,
		"refreshed token qwzxv for the next day": "refreshed token <*> for the next day",
	} {
		assert.Equal(t, want, unseenName(line))
	}
}

func TestAWordOfAKnownTemplateIsShown(t *testing.T) {
	s := today.Begin(Message{Text: "kubelet restarted zorblax"})
	defer s.Release()
	assert.Equal(t, "kubelet restarted <*>", s.Sentence().Describe(0, func(hash uint64) bool { return hash == hashOf("kubelet") }))
}
