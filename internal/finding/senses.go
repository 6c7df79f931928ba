package finding

import "strings"

// A sense is shared by words that a reworded line may swap for each other.
type sense uint8

const (
	filler sense = iota + 1
	negation
	begun
	succeeded
)

// senses only has to know the everyday words of work that goes well.
var senses = sensesOf(map[sense]string{
	filler: `a an the to of for in on at by from with into and is are was were has have had been be now new successfully
		trace debug info notice warn warning error fatal`,
	// "t" is what is left of "n't".
	negation: `no not never none nothing cannot t unable without only partly partially instead but`,
	begun: `start starts started starting begin begins began begun beginning received receiving accepted incoming requested
		requesting opened opening initiated initiating launched launching calling contacting connecting sending handling
		processing running executing loading fetching reading writing saving storing creating`,
	succeeded: `done ok success successful succeeded complete completed finished ended handled processed served executed
		saved stored persisted written wrote recorded committed created inserted added updated registered placed
		sent mailed emailed delivered published dispatched submitted posted queued enqueued scheduled
		responded replied answered returned loaded fetched retrieved read found resolved
		validated verified checked confirmed approved authorized authorised authenticated granted passed
		charged captured paid settled reserved allocated acquired connected established ready
		built generated rendered computed calculated parsed applied uploaded downloaded`,
})

func sensesOf(lists map[sense]string) map[string]sense {
	all := map[string]sense{}
	for s, words := range lists {
		for word := range strings.FieldsSeq(words) {
			all[word] = s
		}
	}
	return all
}
