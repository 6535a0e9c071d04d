package execution

import "github.com/linpoint/linpoint/harness/internal/sched"

// closeBook has the subject's allocators free what they can, and then looks for leaks.
func (e *Execution) closeBook(t *sched.Thread) {
	book := e.Memory.Book()
	if book == nil || e.Crash() != nil {
		return
	}
	returned := false
	defer func() { e.survive(t, returned, recover()) }()
	book.Finish()
	book.FindLeaks(e.subject.Subject)
	returned = true
}
