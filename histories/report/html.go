package report

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"io"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/models"
)

// HTML writes one self-contained page, drawn by Porcupine's visualiser, for the result of
// checking h against model. It shows a core among the operations around its culprit, or
// the start of a witness, with lin windows and notes as annotations. It is small however
// long the history is.
func HTML(w io.Writer, title string, model *models.Model, h *histories.History, result check.Result) error {
	s, err := selectFrom(model, h, result)
	if err != nil {
		return err
	}
	var page bytes.Buffer
	if err := s.visualise(&page, model); err != nil {
		return err
	}
	// Porcupine's page has no place for a heading, so one is put in.
	heading := fmt.Sprintf(`<body><style>#legend{position:static}#canvas{margin-top:0;overflow-x:auto}h1{font-size:1.2em}</style>`+
		`<header><h1>%s: %s</h1><p>%s</p><p>%s</p></header>`,
		escape(title), result.Verdict, escape(result.Message), escape(s.caption))
	text := strings.Replace(page.String(), "<body>", heading, 1)
	// The page opens at the operation that cannot be placed, if there is one.
	end := strings.LastIndex(text, "</body>")
	text = text[:end] + `<script>document.querySelector('.linearization-invalid')?.scrollIntoView({inline: 'center', block: 'nearest'})</script>` + text[end:]
	_, err = io.WriteString(w, strings.Replace(text, "<title>Porcupine</title>", "<title>"+escape(title)+"</title>", 1))
	return err
}

func escape(text string) string { return html.EscapeString(clip(printable(text), 1000)) }

// visualise has Porcupine draw the selection.
//
// Porcupine draws only what it has checked, and a check of its own could take for ever. So
// it is given a model that allows just the order that is to be shown, whose state is a
// place in that order. It puts states and metadata into its page as HTML, and the rest as text.
func (s *selection) visualise(w io.Writer, model *models.Model) error {
	scripted := porcupine.Model{
		Init: func() any { return 0 },
		Step: func(state, input, _ any) (bool, any) {
			return input.(*shown).place == state.(int)+1, state.(int) + 1
		},
		DescribeOperation:         func(input, _ any) string { return input.(*shown).label(model) },
		DescribeState:             func(state any) string { return escape(clip(s.states[state.(int)-1], 400)) },
		DescribeOperationMetadata: func(metadata any) string { return escape(metadata.(*shown).details(model)) },
	}
	s.assignLanes()
	var checked []porcupine.Operation
	var annotations []porcupine.Annotation
	for _, op := range s.ops {
		if op.context || op.unplaced {
			annotations = append(annotations, porcupine.Annotation{
				ClientId: op.lane, Start: op.from, End: op.to, Description: op.label(model), Details: op.details(model),
				TextColor: "#555", BackgroundColor: map[bool]string{false: "#f0f0f0", true: "#c9eefc"}[op.unplaced],
			})
		} else {
			checked = append(checked, porcupine.Operation{ClientId: op.lane, Input: op, Call: op.from, Return: op.to, Metadata: op})
		}
		for _, window := range op.Lin[:min(len(op.Lin), 3)] {
			annotations = append(annotations, porcupine.Annotation{
				Tag: fmt.Sprintf("marks of %d", op.lane), Start: window.From, End: window.To, Description: "●",
				Details: "a lin window of " + op.details(model), BackgroundColor: "#d8f0d0",
			})
		}
	}
	for _, n := range s.notes {
		annotations = append(annotations, porcupine.Annotation{
			Tag: "events", Start: n.At, Description: clip(printable(n.Text), 40),
			Details: fmt.Sprintf("line %d: %s", n.Line, clip(printable(n.Text), 400)), BackgroundColor: "#ffe9b3",
		})
	}
	_, info := porcupine.CheckOperationsVerbose(scripted, checked, 0)
	info.AddAnnotations(annotations)
	return porcupine.Visualize(scripted, info, w)
}

func (op *shown) label(model *models.Model) string { return clip(printable(model.Describe(op.Op)), 50) }

func (op *shown) details(model *models.Model) string {
	labels := row{Operation: op.Operation}.labels()
	parts := slices.DeleteFunc([]string{labels[0], labels[1], clip(printable(model.Describe(op.Op)), 400)}, func(s string) bool { return s == "" })
	return strings.Join(parts, ", ")
}

// assignLanes puts operations in rows. Threads that are small numbers keep them; otherwise
// each operation takes the first row that is free.
func (s *selection) assignLanes() {
	const mostNumbered = 8
	slices.SortStableFunc(s.ops, func(a, b *shown) int { return cmp.Compare(a.from, b.from) })
	lastIn := map[int]*shown{}
	numbered := !slices.ContainsFunc(s.ops, func(op *shown) bool {
		n, isNumber := op.Thread.Int()
		last := lastIn[int(n)]
		op.lane, lastIn[int(n)] = int(n), op
		return !isNumber || n < 0 || n >= mostNumbered || last != nil && last.to > op.from
	})
	if numbered {
		return
	}
	s.caption += " Rows are not threads; point at an operation to see its own."
	clear(lastIn)
	for _, op := range s.ops {
		for op.lane = 0; lastIn[op.lane] != nil && lastIn[op.lane].to >= op.from; {
			op.lane++
		}
		lastIn[op.lane] = op
	}
}
