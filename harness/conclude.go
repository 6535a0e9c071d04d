package harness

import (
	"fmt"
	"slices"
	"time"

	"github.com/linpoint/linpoint/harness/internal/scenario"
)

// conclude returns the result of a session that is over.
func (r *session) conclude() (Result, error) {
	result := r.result
	result.Elapsed, result.controllable = time.Since(r.start), r.group.Accessed()
	for i, name := range []Judge{onHistory: HistoryJudge, onPoints: PointsJudge, onAnnotations: AnnotationsJudge} {
		if t := r.tallies[i]; t.Held+t.Failed > 0 {
			result.Checked = append(result.Checked, Tally{name, t.Held, t.Failed})
		}
	}
	if r.annotated != nil {
		for _, count := range r.annotated.Coverage() {
			result.Coverage = append(result.Coverage, Coverage(count))
		}
	}
	if result.Failure != nil {
		result.Verdict = Fail
		return result, nil
	}
	if r.annotated != nil {
		if certain, err := r.annotated.Misspelt(); err != nil && certain {
			return Result{}, err
		} else if err != nil {
			r.undecided = err.Error()
		}
	}
	result.Verdict, result.Notes = Pass, r.notes(result)
	if result.Reason = r.doubt(result); result.Reason != "" {
		result.Verdict = Unknown
	}
	return result, nil
}

// doubt says why a session that found nothing is no pass, or returns "".
func (r *session) doubt(result Result) string {
	// Overlap must be a fair share of the executions, or plentiful in itself.
	const plenty = 5000
	switch n := result.Executions; {
	case r.undecided != "":
		return r.undecided
	case !slices.ContainsFunc(r.generator.Methods, (*scenario.Method).Tells):
		return "none of the methods gives a result that can be compared, so every history is legal"
	case result.Mode == Explore && !result.controllable:
		return "the subject never used harness/atomic or harness/sync, so the scheduler could not interleave its operations"
	case r.threads == 1 && r.model == nil && r.annotated == nil:
		return "on one thread, and with no model, the subject was only compared with itself"
	case r.threads == 1:
		return ""
	case result.Overlapped < min(max(n/100, min(n/10, 100), 1), plenty):
		reason := fmt.Sprintf("operations overlapped in only %d of %d executions", result.Overlapped, n)
		if result.Mode == Stress {
			reason += "; the machine may be busy, or have one processor"
		}
		return reason
	}
	return ""
}

// notes lists what went unchecked.
func (r *session) notes(result Result) (notes []string) {
	for _, m := range r.generator.Methods {
		if caveat := m.Caveat(); caveat != "" {
			notes = append(notes, caveat)
		}
	}
	if pkg := r.group.Foreign(); pkg != "" && !r.marked {
		notes = append(notes, fmt.Sprintf("the marks in %s were not checked, since it is not the subject's package; see harness.Marks", pkg))
	}
	if r.annotated != nil && r.annotated.Unseen() != nil {
		notes = append(notes, fmt.Sprintf("the write at %v is to memory that the annotations cannot see", r.annotated.Unseen()))
	}
	for _, c := range result.Coverage {
		if c.Times == 0 {
			notes = append(notes, fmt.Sprintf("%s (%s) was never exercised", c.Name, c.Where))
		}
	}
	return notes
}
