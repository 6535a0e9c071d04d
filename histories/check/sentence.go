package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/reduce"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// clip shortens text in the middle, since long values tend to differ at their ends.
func clip(text string, width int) string {
	if r := []rune(text); len(r) > width {
		return string(r[:width/3]) + "…" + string(r[len(r)-2*width/3:])
	}
	return text
}

func show(v models.Value) string { return clip(v.String(), 60) }

func where(t *table.Table, i int) string {
	if line := t.Rows()[i].Line; line > 0 {
		return fmt.Sprintf(" on line %d", line)
	}
	return ""
}

// mention names an operation with its result: "pop() → 3 on line 7".
func (c *checker) mention(t *table.Table, i int) string {
	return clip(c.model.Describe(t.Op(i)), 150) + where(t, i)
}

// name names an operation without its result: "the pop on line 7".
func name(t *table.Table, i int) string {
	return "the " + clip(strings.TrimSuffix(t.Op(i).Call(), "()"), 80) + where(t, i)
}

func either(values []models.Value) string {
	const most = 6
	var words []string
	for _, v := range values[:min(len(values), most)] {
		words = append(words, show(v))
	}
	if len(values) > most {
		words = append(words, fmt.Sprintf("one of %d more", len(values)-most))
	}
	if n := len(words); n > 1 {
		return strings.Join(words[:n-1], ", ") + " or " + words[n-1]
	}
	return words[0]
}

// sentence says why a core is a violation, in words that are true of the whole too.
func (c *checker) sentence(whole, sub reduce.Sub, core *Core) string {
	k, t, i := kind.Of(c.model), sub.Table, core.Culprit
	op, role := t.Op(i), k.Roles(t)[t.Rows()[i].Shape]
	gave := name(t, i) + " gave " + show(op.Result)
	var reason string
	switch {
	case k.IsContainer() && role != kind.Add && c.model.Show(c.model.Init()) == models.List():
		return c.containerSentence(whole, sub, core)
	case k == kind.Register && role == kind.Peek && len(core.Possible) > 0:
		reason = "the register could only hold " + either(core.Possible)
	case k == kind.Register && role == kind.Swap && op.Result == models.Of(true):
		return name(t, i) + " succeeded, but the register could not hold " + show(op.Args[0]) + " then"
	case k == kind.Register && role == kind.Swap && op.Result == models.Of(false):
		return name(t, i) + " failed, but the register could only hold " + show(op.Args[0])
	case k == kind.Mutex && role == kind.Add && op.Result != models.Of(false) && len(core.Possible) == 0:
		return name(t, i) + " took the lock, but it was still held"
	case k == kind.Mutex && role == kind.Remove && op.Result.IsNull():
		return name(t, i) + " let go of the lock, but it was not held"
	case (k == kind.KV && role == kind.Peek || role == kind.Scan) && readsShowWrites(k, t):
		reason = c.omission(sub, i)
	case len(core.Possible) > 0:
		reason = "it could only give " + either(core.Possible)
	default:
		return "no legal order of the operations explains " + c.mention(t, i)
	}
	return gave + ", but " + reason
}

// readsShowWrites reports whether a core has only texts, or is a set that only grows. Any
// other keeps all its writes, so that one's being there says nothing against it.
func readsShowWrites(k kind.Kind, t *table.Table) bool {
	roles := k.Roles(t)
	for i, row := range t.Rows() {
		op, role := t.Op(i), roles[row.Shape]
		var err error
		switch {
		case k == kind.Set && role != kind.Put && role != kind.Scan, op.Pending && len(t.Windows(i)) > 0:
			return false
		case k == kind.KV && role != kind.Peek:
			_, err = models.As[string](op.Args[1])
		case k == kind.KV && !op.Pending:
			_, err = models.As[string](op.Result)
		}
		if err != nil {
			return false
		}
	}
	return true
}

// omission says what a read of a text or of a whole set is at odds with. A core keeps the
// writes that the read shows, and any other that it keeps is one that the read should show.
func (c *checker) omission(sub reduce.Sub, read int) string {
	result := sub.Op(read).Result
	text, _ := models.As[string](result)
	members, _ := models.As[[]models.Value](result)
	for i, row := range sub.Rows() {
		op := sub.Op(i)
		if op.Pending || !op.Result.IsNull() || len(op.Args) == 0 || i == read {
			continue
		}
		written := op.Args[len(op.Args)-1]
		piece, err := models.As[string](written)
		if shown := slices.Contains(members, written) || members == nil && err == nil && strings.Contains(text, piece); !shown && row.Return < sub.Rows()[read].Call {
			return "that takes no account of " + name(sub.Table, i) + ", which had returned before it"
		}
	}
	return "no order of the writes gives that"
}

func (c *checker) containerSentence(whole, sub reduce.Sub, core *Core) string {
	k, i := kind.Of(c.model), core.Culprit
	culprit, roles := sub.Rows()[i], k.Roles(whole.Table)
	noun := string(k[strings.LastIndex(string(k), "-")+1:])
	held := slices.DeleteFunc(slices.Clone(core.Possible), models.Value.IsNull)
	if culprit.Result == table.Null && len(held) > 0 {
		return fmt.Sprintf("%s found the %s empty, but it still held %s", name(sub.Table, i), noun, either(held))
	}
	var adds, removals []int
	for j, row := range whole.Rows() {
		if roles[row.Shape] == kind.Add && row.Args == culprit.Result {
			adds = append(adds, j)
		} else if roles[row.Shape] == kind.Remove && row.Result == culprit.Result && whole.Origin[j] != sub.Origin[i] {
			removals = append(removals, j)
		}
	}
	value := show(sub.Value(culprit.Result))
	gave := name(sub.Table, i) + " gave " + value
	switch {
	case culprit.Result == table.Null:
	case len(adds) == 0:
		return fmt.Sprintf("%s, but %s was never added", gave, value)
	case len(adds) == 1 && whole.Rows()[adds[0]].Call > culprit.Return:
		return fmt.Sprintf("%s, but %s had not begun", gave, name(whole.Table, adds[0]))
	case len(adds) == 1 && len(removals) > 0 && len(held) == 0:
		return fmt.Sprintf("%s, but %s was added once, and %s took it out", gave, value, name(whole.Table, removals[0]))
	case len(held) > 0:
		return fmt.Sprintf("%s, but %s had to come out first", gave, either(held))
	}
	return "no legal order of the operations explains " + c.mention(sub.Table, i)
}
