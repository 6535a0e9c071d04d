package report_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/report"
	"github.com/linpoint/linpoint/models"
)

func ExampleTimeline() {
	var h histories.History
	h.Add(
		histories.Operation{Op: models.Op{Name: "push", Args: []models.Value{models.Of(1)}}, Call: 0, Return: 30, Thread: models.Of(1), Lin: []histories.Window{{From: 20, To: 20}}},
		histories.Operation{Op: models.Op{Name: "peek", Pending: true}, Call: 10, Thread: models.Of(2)},
		histories.Operation{Op: models.Op{Name: "pop"}, Call: 40, Return: 50, Thread: models.Of(1)},
	)
	fmt.Print(report.Timeline(&h, 2))
	// Output:
	// thread 1  ├───●─┤       push(1) → null
	// thread 2    ├────────┄  peek() → ?
	// thread 1          ├─┤   pop() → null  ◀
}

func TestTimelineEscapesControlCharacters(t *testing.T) {
	evil := "\x1b[2J\r\u009b\u202e"
	var h histories.History
	h.Add(histories.Operation{Op: models.Op{Name: evil, Args: []models.Value{models.Of(evil)}, Result: models.Of([]string{evil})}, Thread: models.Of(evil), Object: models.Of(evil)})
	if text := report.Timeline(&h, -1); strings.ContainsAny(text, "\x1b\r\u009b\u202e") || !strings.Contains(text, `\x1b[2J`) {
		t.Errorf("got %q", text)
	}
}
