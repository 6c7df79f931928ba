package finding

import (
	"fmt"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// Kind is the sort of a finding. Each has a row in the table below.
type Kind uint8

// The kinds. Their numbers are part of the ids of incidents, so new ones go last.
const (
	NewEvent    Kind = iota + 1 // one that training never saw
	RareEvent                   // a known one that is rare, or that tells of trouble
	Surge                       // far more than usual of a known event
	OddValue                    // an unusual value that tells of a failure
	MissingStep                 // or one that occurs too seldom
	ExtraStep                   // one that occurs too often
	SlowStep
	SlowSource // some step at one of several sources
	Strange    // a high score, whatever its cause
	Novel      // the same, where nothing but new or rare plain events made it so
	Late       // the same, where a late step made it so

	Fall       // far less than usual of a plain event
	Silence    // a source has stopped writing
	NewSource  // one that training never saw
	SlowValue  // a duration in a record that is past its limit
	PlainValue // any other unusual value

	endOfKinds
)

// AnySlowness is the cause that all slow findings share, where one stands for all.
const AnySlowness = Cause(SlowSource)

// IncidentKind says what sort of trouble an incident is.
type IncidentKind string

// The kinds of incident.
const (
	Fault IncidentKind = "fault"
	Slow  IncidentKind = "slow"
	// NewError is an error that training never saw, too seldom so far for a Fault.
	NewError IncidentKind = "new_error"
	// Silent is a source that has stopped writing, with no fault to go with it.
	Silent IncidentKind = "silent"
	// Change is lines that are new, or that come at another pace, and tell of no failure.
	Change IncidentKind = "change"
)

// Learning says whether a refresh may learn from a sequence that has a finding.
type Learning uint8

// The answers.
const (
	// Learn is for what a harmless release brings.
	Learn Learning = iota + 1
	// LearnUnlessTrouble is for what healthy sequences also show now and then. It is
	// not learned if it turns out to be part of an incident.
	LearnUnlessTrouble
	// NeverLearn is for what is a fault in itself.
	NeverLearn
)

// The gravities, least first. A graver finding says more about the cause.
const (
	vague = iota
	replacedStep
	fall
	plainEvent
	newSource
	silence
	slowSource
	slowStep
	extraStep
	missingStep
	oddValue
	trouble // plus the severity
)

// A meaning is what follows from a finding.
type meaning struct {
	gravity  int
	incident IncidentKind
	learning Learning
}

// A row gives the meaning of a kind, and for some kinds that of a milder form.
type row struct {
	meaning
	isMild func(*Finding) bool
	mild   meaning
}

var harmlessEvent = meaning{plainEvent, Change, Learn}

var table = [endOfKinds]row{
	NewEvent:    {meaning{trouble, Fault, NeverLearn}, isPlain, harmlessEvent},
	RareEvent:   {meaning{trouble, Fault, LearnUnlessTrouble}, isPlain, harmlessEvent},
	Surge:       {meaning{trouble, Fault, NeverLearn}, isPlain, harmlessEvent},
	OddValue:    {meaning{oddValue, Fault, NeverLearn}, isRoutine, meaning{oddValue, Fault, LearnUnlessTrouble}},
	MissingStep: {meaning{missingStep, Fault, LearnUnlessTrouble}, isReplaced, meaning{replacedStep, Change, Learn}},
	SlowValue:   {meaning{slowStep, Slow, NeverLearn}, isRoutine, meaning{slowStep, Slow, LearnUnlessTrouble}},
	PlainValue:  {meaning: meaning{plainEvent, Change, Learn}},
	ExtraStep:   {meaning: meaning{extraStep, Fault, LearnUnlessTrouble}},
	SlowStep:    {meaning: meaning{slowStep, Slow, NeverLearn}},
	SlowSource:  {meaning: meaning{slowSource, Slow, NeverLearn}},
	Strange:     {meaning: meaning{vague, Fault, LearnUnlessTrouble}},
	Novel:       {meaning: meaning{vague, Change, Learn}},
	Late:        {meaning: meaning{vague, Slow, NeverLearn}},
	Fall:        {meaning: meaning{fall, Change, Learn}},
	Silence:     {meaning: meaning{silence, Silent, NeverLearn}},
	NewSource:   {meaning: meaning{newSource, Change, Learn}},
}

func isPlain(f *Finding) bool    { return f.Severity == template.Plain }
func isReplaced(f *Finding) bool { return f.Replaced }

func isRoutine(f *Finding) bool {
	const routineShare = 0.01
	return f.Normal >= routineShare
}

// row has no default: a guess would either page for nothing, or learn a fault.
func (k Kind) row() *row {
	if k >= endOfKinds || table[k].learning == 0 {
		panic(fmt.Sprintf("finding: kind %d has no row in the table", k))
	}
	return &table[k]
}

func (f *Finding) meaning() *meaning {
	r := f.Kind.row()
	if r.isMild != nil && r.isMild(f) {
		return &r.mild
	}
	return &r.meaning
}

// Vague reports whether findings of the kind have no single cause.
func (k Kind) Vague() bool { return k.row().gravity == vague }

// IncidentKind returns the kind of incident that the finding opens.
func (f *Finding) IncidentKind() IncidentKind { return f.meaning().incident }

// Learning says whether a refresh may learn from the finding's sequence.
func (f *Finding) Learning() Learning { return f.meaning().learning }

// Gravity ranks findings by how much they say about the cause. More is graver.
func (f *Finding) Gravity() int {
	switch gravity := f.meaning().gravity; {
	case gravity != trouble:
		return gravity
	case f.Nameless:
		return oddValue
	}
	return trouble + int(f.Severity)
}

// GravityAsEcho is Gravity for a finding that may only repeat what another says, as a
// proxy's status does. Below an error it then says no more than an odd value.
func (f *Finding) GravityAsEcho() int {
	if f.Severity >= template.Failure && f.Gravity() > oddValue {
		return f.Gravity()
	}
	return min(f.Gravity(), oddValue)
}
