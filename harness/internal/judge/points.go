package judge

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/harness/internal/execution"
	"github.com/linpoint/linpoint/harness/internal/sched"
	"github.com/linpoint/linpoint/histories"
)

// A claim is a mark that counts.
type claim struct {
	op        int
	candidate bool
	window    histories.Window
	site      *sched.Site
}

// resolve sets j.claims to e's marks in order of time, now that prophecies are
// settled, and j.counts to the number of points that each operation has.
func (j *Judge) resolve(e *execution.Execution) {
	clear(j.counts)
	j.claims = j.claims[:0]
	for _, m := range e.Marks {
		if m.Kind != sched.Prophecy || m.Confirmed.Load() {
			j.claims = append(j.claims, claim{m.Op, m.Kind == sched.Candidate, histories.Window{From: m.From, To: m.To}, m.Site})
			if m.Kind != sched.Candidate {
				j.counts[m.Op]++
			}
		}
	}
	// A helper may mark late, so each window is clipped to its operation. A
	// candidate may miss the operation altogether, but a point may not.
	kept := j.claims[:0]
	for _, c := range j.claims {
		call, ret := e.Times(c.op)
		if c.window.From = max(c.window.From, call); ret > 0 {
			c.window.To = min(c.window.To, ret)
		}
		if !c.candidate || j.counts[c.op] == 0 && c.window.From <= c.window.To {
			kept = append(kept, c)
		}
	}
	j.claims = kept
	if len(kept) > 32 {
		slices.SortStableFunc(kept, func(a, b claim) int { return cmp.Compare(a.window.To, b.window.To) })
		return
	}
	for i := 1; i < len(kept); i++ { // the same, at a third of the cost
		c, k := kept[i], i
		for ; k > 0 && kept[k-1].window.To > c.window.To; k-- {
			kept[k] = kept[k-1]
		}
		kept[k] = c
	}
}

// Windows returns the windows that e's marks claim for each operation.
func (j *Judge) Windows(e *execution.Execution) map[int][]histories.Window {
	j.resolve(e)
	windows := map[int][]histories.Window{}
	for _, c := range j.claims {
		windows[c.op] = append(windows[c.op], c.window)
	}
	return windows
}

// Points asks whether the order claimed by the marks explains e, which must have
// finished.
func (j *Judge) Points(e *execution.Execution) (Finding, error) {
	j.resolve(e)
	for _, c := range j.claims {
		switch {
		case j.counts[c.op] > 1:
			return violation(c.op, fmt.Sprintf("%s has %d points, and must have exactly one%s", describe(e, c.op), j.counts[c.op], sitesOf(j.claims, c.op))), nil
		case c.window.From > c.window.To:
			return violation(c.op, fmt.Sprintf("%s has its point outside its call and return%s", describe(e, c.op), sitesOf(j.claims, c.op))), nil
		}
	}
	for _, c := range j.claims {
		j.counts[c.op] = 1
	}
	if op := slices.Index(j.counts, 0); op >= 0 {
		return violation(op, describe(e, op)+" has no mark: it needs a point, or if it changes nothing, a candidate "+
			"(marks on goroutines that the subject starts are not seen)"), nil
	}

	if !j.Exact {
		return j.order(e, j.claims)
	}
	finding, err := j.replay(e)
	switch {
	case j.reference == nil || err != nil:
		return finding, err
	case finding != held && j.reference.pointsConfirmed: // only a scenario's first is reported
		return finding, nil
	case finding != held:
		j.reference.pointsConfirmed = true
		return finding, j.reference.confirm(j.Timeout)
	}
	// The subject cannot say whether a candidate left it unchanged, so that is tried too.
	return j.order(e, j.claims)
}

func describe(e *execution.Execution, op int) string {
	return fmt.Sprintf("%.200v on %s", e.Op(op), sched.ThreadName(e.Scenario.ThreadOf(op)))
}

func sitesOf(claims []claim, op int) string {
	var sites []string
	for _, c := range claims {
		if site := c.site.String(); c.op == op && !slices.Contains(sites, site) {
			sites = append(sites, site)
		}
	}
	return " (marked at " + strings.Join(sites, " and ") + ")"
}
