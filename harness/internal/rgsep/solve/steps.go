package solve

import (
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/syntax"
)

// maxConjuncts bounds an action once its predicates are written out.
const maxConjuncts = 256

// conjuncts returns the parts that * joins at the top of a formula.
func conjuncts(n *syntax.Node) (parts []*syntax.Node) {
	switch {
	case n == nil:
		return nil
	case n.Op != syntax.Star:
		return []*syntax.Node{n}
	}
	for _, kid := range n.Kids {
		parts = append(parts, conjuncts(kid)...)
	}
	return parts
}

// expand writes out the predicates with a ~> that an action calls, each side on its own side:
// (P ~> Q) * R ~> S is P * R ~> Q * S. The callers are the predicates being written out already.
func (c *compiler) expand(d *syntax.Decl, callers []string) *syntax.Decl {
	var before, after []*syntax.Node
	for i, part := range conjuncts(d.Body) {
		if part.Op != syntax.Apply || c.steps[part.Word] == nil {
			before = append(before, part)
			continue
		}
		if slices.Contains(callers, part.Word) {
			refuse(part.Pos, "%s has a ~>, so it cannot be recursive", part.Word)
		}
		step := c.expand(c.steps[part.Word], append(callers, part.Word))
		substitute := func(n *syntax.Node) *syntax.Node {
			if !c.isVariable(n) {
				return n
			}
			if k := slices.Index(step.Params, n.Word); k >= 0 && (part.Kids[k].Op != syntax.Name || part.Kids[k].Word != "_") {
				return part.Kids[k]
			}
			n.Word = fmt.Sprintf("%s (in %s, part %d)", n.Word, step.Name, i+1) // no file can write it
			return n
		}
		before = append(before, conjuncts(step.Body.Rewrite(substitute))...)
		after = append(after, conjuncts(step.After.Rewrite(substitute))...)
		if len(before)+len(after) > maxConjuncts {
			refuse(part.Pos, "the action is too complex; split it into predicates that have no ~>")
		}
	}
	if after == nil && d.After == nil {
		refuse(d.Pos, "action %s has no ~>, and calls no predicate that has one", d.Name)
	}
	if after == nil {
		return d
	}
	whole := *d
	whole.Body = &syntax.Node{Pos: d.Pos, Op: syntax.Star, Kids: before}
	whole.After = &syntax.Node{Pos: d.Pos, Op: syntax.Star, Kids: append(after, conjuncts(d.After)...)}
	for _, side := range []*syntax.Node{whole.Body, whole.After} {
		side.Walk(func(n *syntax.Node) bool { // an argument may be copied many times over
			if c.effort++; c.effort > maxEffort {
				refuse(n.Pos, "the action is too complex; split it into predicates that have no ~>")
			}
			return true
		})
	}
	return &whole
}
