package grammar

import (
	"errors"
	"fmt"
	"slices"
)

// Rules is a grammar as plain lists, for storing.
type Rules struct {
	Start  []Symbol
	Bodies [][]Symbol // by rule number
}

// Rules returns the grammar's rules.
func (g *Grammar) Rules() Rules {
	return Rules{Start: append([]Symbol(nil), g.start...), Bodies: bodiesOf(g.gaps, g.NumRules())}
}

func bodiesOf(gaps []gap, numRules int) [][]Symbol {
	bodies := make([][]Symbol, numRules)
	symbols := make([]Symbol, 0, len(gaps)+numRules)
	for id, head := range gaps {
		if head.prev >= 0 {
			continue
		}
		from := len(symbols)
		symbols = append(symbols, head.left)
		for at := int32(id); at != none; at = gaps[at].next {
			symbols = append(symbols, gaps[at].right)
		}
		bodies[^head.prev] = symbols[from:len(symbols):len(symbols)]
	}
	return bodies
}

// FromRules builds the grammar that has the given rules. It refuses rules that
// training cannot have made.
func FromRules(rules Rules) (*Grammar, error) {
	if rule := slices.IndexFunc(rules.Bodies, func(body []Symbol) bool { return len(body) < 2 }); rule >= 0 {
		return nil, fmt.Errorf("rule %d has fewer than two symbols", rule)
	}
	g := &Grammar{start: rules.Start, spans: make([]span, len(rules.Bodies))}
	// The two indexes share nothing, and each waits mostly for memory.
	linked := make(chan error)
	go func() { linked <- g.link(rules.Bodies) }()
	err := g.plant(rules.Bodies)
	if err = errors.Join(err, <-linked); err != nil {
		return nil, err
	}
	return g, nil
}

// plant builds the trie of the rules.
func (g *Grammar) plant(bodies [][]Symbol) error {
	order, err := g.layOut(bodies)
	if err != nil {
		return err
	}
	g.rules.reset(len(order) * 3 / 2)
	nodes := make([]int32, len(order))
	for _, rule := range order {
		var from int32
		if first := bodies[rule][0]; first.IsRule() {
			from = nodes[first.Rule()]
		}
		nodes[rule] = g.rules.insert(g.text, from, ruleSymbol(rule), g.spans[rule])
	}
	g.rules.edges.spare = nil
	return nil
}

// link turns the bodies into gaps and indexes their pairs.
func (g *Grammar) link(bodies [][]Symbol) error {
	total := 0
	for _, body := range bodies {
		total += len(body) - 1
	}
	g.gaps = make([]gap, 0, total)
	g.pairs.reset(total)
	for rule, body := range bodies {
		prev := ^int32(rule)
		for i, right := range body[1:] {
			id, left := int32(len(g.gaps)), body[i]
			g.gaps = append(g.gaps, gap{left: left, right: right, prev: prev, next: id + 1})
			if twin := g.pairs.get(uint32(left), uint32(right)); twin == none {
				g.pairs.put(uint32(left), uint32(right), id)
			} else if twin != prev {
				return fmt.Errorf("rule %d repeats a pair", rule)
			}
			prev = id
		}
		g.gaps[prev].next = none
	}
	return nil
}

// layOut expands the start rule into the text and finds each rule in it. It
// returns the rules, each after those that it uses.
func (g *Grammar) layOut(bodies [][]Symbol) ([]int, error) {
	const root, open = -1, -1
	type frame struct {
		rule int
		rest []Symbol
	}
	order := make([]int, 0, len(bodies))
	// Rules can nest as deep as there are rules, so the stack is explicit.
	stack := []frame{{root, g.start}}
	var length int
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		if len(top.rest) == 0 {
			if top.rule != root {
				g.spans[top.rule].end = int32(length)
				order = append(order, top.rule)
			}
			stack = stack[:len(stack)-1]
			continue
		}
		s := top.rest[0]
		top.rest = top.rest[1:]
		switch {
		case !s.IsRule():
			length++
		case s.Rule() >= len(bodies):
			return nil, fmt.Errorf("rule %d is used but not defined", s.Rule())
		case g.spans[s.Rule()].end == open:
			return nil, fmt.Errorf("rule %d contains itself", s.Rule())
		case g.spans[s.Rule()].end == 0:
			g.spans[s.Rule()] = span{int32(length), open}
			stack = append(stack, frame{s.Rule(), bodies[s.Rule()]})
		default:
			length += int(g.spans[s.Rule()].end - g.spans[s.Rule()].start)
		}
		if length > MaxEvents {
			return nil, ErrTooLarge
		}
	}
	if len(order) != len(bodies) {
		return nil, errors.New("a rule is never used")
	}
	g.text = make([]Symbol, length)
	for _, rule := range order {
		g.fill(bodies[rule], g.spans[rule].start)
	}
	g.fill(g.start, 0)
	return order, nil
}

// fill writes the expansion of a body, whose rules are written already, into the text.
func (g *Grammar) fill(body []Symbol, at int32) {
	for _, s := range body {
		if !s.IsRule() {
			g.text[at] = s
			at++
			continue
		}
		from := g.spans[s.Rule()]
		if from.start != at {
			copy(g.text[at:], g.text[from.start:from.end])
		}
		at += from.end - from.start
	}
}
