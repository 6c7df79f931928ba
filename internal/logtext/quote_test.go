package logtext

import "testing"

func TestAQuotedPhraseIsDataUnlessTheProgramSaysIt(t *testing.T) {
	assertTemplates(t, map[string]string{
		`saved the note "call me back" today`:    `saved the note "<*>" today`,
		`searched for 'shoes'`:                   "searched for '<*>'",
		`renamed the list to “Summer trip” now`:  "renamed the list to “<*>” now",
		`created the bucket "photos"`:            `created the bucket "photos"`,
		`it's the user's turn`:                   `it's the user's turn`,
		`sync ended with error "disk is full"`:   `sync ended with error "disk is full"`,
		`proxy passed "GET /cart HTTP/1.1" on`:   `proxy passed "GET <*>" on`,
		`saved the note "never closed for today`: `saved the note "never closed for today`,
	})
}
