package codec_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/codec"
	"github.com/linpoint/linpoint/models"
)

func ExampleRead() {
	file, err := codec.Read(context.Background(), strings.NewReader(`{"linpoint":1,"model":"stack"}
{"op":"push","args":[1],"call":0,"return":3}
{"op":"pop","call":4}`), codec.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, op := range file.History.All() {
		fmt.Println(file.Model, op.Line, op.Op)
	}
	// Output:
	// stack 2 push(1) → null
	// stack 3 pop() → ?
}

func rewrite(t *testing.T, f codec.File) string {
	t.Helper()
	var b bytes.Buffer
	f.Format = ""
	if err := codec.Write(&b, f); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// This sample and the next use every field of format version 1, and must open for good.
func TestVersion1IsReadAndWrittenWhole(t *testing.T) {
	text, err := os.ReadFile("testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	f, err := read(t, string(text))
	if err != nil {
		t.Fatal(err)
	}
	if got := rewrite(t, f); got != string(text) {
		t.Errorf("written as:\n%s", got)
	}
	if op := f.History.At(1); op.Call != 1<<53+1 || op.Return != 1<<63-1 || op.Pending {
		t.Errorf("large times were read as %+v", op)
	}
}

func TestVersion1KeepsItsMeaning(t *testing.T) {
	text, err := os.ReadFile("testdata/version1-converted.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	f, err := read(t, string(text))
	if err != nil {
		t.Fatal(err)
	}
	if notes := f.History.Notes(); f.Model != "register" || f.Initial != models.Of(0) || !reflect.DeepEqual(notes, []histories.Note{{At: 2, Line: 7, Text: "nemesis start"}}) {
		t.Errorf("the header was read as %+v, with notes %v", f, notes)
	}
	for i, want := range []histories.Operation{{
		Op:   models.Op{Name: "cas", Args: []models.Value{models.Of(0), models.Of(1)}, Result: models.Of(true)},
		Call: 0, Return: 3, Lin: []histories.Window{{From: 1, To: 1}}, Thread: models.Of(0), Object: models.Of([]any{"a", 1}), Line: 2,
	}, {
		Op:   models.Op{Name: "write", Args: []models.Value{models.Of(2)}, Pending: true},
		Call: 4, Return: math.MaxInt64, Lin: []histories.Window{{From: 5, To: 6}}, Thread: models.Of("writer"), Line: 3,
	}} {
		if got := f.History.At(i); !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v\nwant %#v", got, want)
		}
	}
	var written bytes.Buffer
	if err := codec.Write(&written, f); err != nil || written.String() != string(text) {
		t.Errorf("written as:\n%s%v", &written, err)
	}
}

func TestBadNativeFiles(t *testing.T) {
	const good = `{"op":"pop","call":0,"return":1}` + "\n"
	for text, want := range map[string]string{
		"":                               "no operations",
		`{"linpoint":1,"model":"stack"}`: "no operations",
		`{"linpoint":2}`:                 "line 1: the file has format version 2",
		good + `{"op":"pop","call":5,"return":4}`:                                 "line 2: the return at 4 is before the call at 5",
		good + `{"op":"pop","call":1.5}`:                                          `line 2: "call": 1.5 is not a 64-bit integer`,
		good + `{"op":"pop","call":"1"}`:                                          `line 2: "call": "1" is not a 64-bit integer`,
		good + `{"op":"pop","call":1e19}`:                                         "is not a 64-bit integer",
		good + `{"op":"pop"}`:                                                     `line 2: the operation has no "call"`,
		good + `{"call":1}`:                                                       `line 2: the operation has no "op"`,
		good + `{"op":"push","args":1,"call":1}`:                                  `"args": 1 is not a list`,
		good + `{"op":"pop","call":1,"retrun":2}`:                                 `line 2: unknown field "retrun": did you mean "return"?`,
		good + `{"op":"pop","call":1,"end":2}`:                                    `did you mean "return"?`,
		good + `{"op":"pop","call":1,"call":2}`:                                   "duplicate",
		good + `{"op":"pop","call":1,"lin":[1]}`:                                  `"lin": [1] is neither`,
		good + `{"op":"pop","call":1,}` + "\n":                                    "line 2: not valid JSON at column",
		good + "{\"op\":\"p\xffp\",\"call\":1}\n":                                 "UTF-8",
		`{"linpoint":1,"model":"a"}` + "\n" + good + `{"linpoint":1,"model":"b"}`: "line 3: this header disagrees with the one on line 1",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestFieldsOfTheUsersOwnAreIgnored(t *testing.T) {
	f, err := read(t, `{"op":"pop","call":1,"node":"n1","error":"timeout","line":3,"time":9,"id":2}`)
	if err != nil || !f.History.At(0).Pending {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	samples, _ := os.ReadDir("testdata")
	for _, sample := range samples {
		if text, err := os.ReadFile("testdata/" + sample.Name()); err == nil {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		first, err := read(t, string(text))
		if err != nil {
			return
		}
		again, err := read(t, rewrite(t, first))
		if err != nil || again.History.Len() != first.History.Len() {
			t.Fatalf("what was written cannot be read: %v", err)
		}
		for i, op := range first.History.All() {
			back := again.History.At(i)
			if back.Line, back.CallLine = op.Line, op.CallLine; !reflect.DeepEqual(op, back) {
				t.Fatalf("%+v came back as %+v", op, back)
			}
		}
	})
}

func read(t *testing.T, text string) (codec.File, error) {
	return codec.Read(t.Context(), strings.NewReader(text), codec.Options{})
}
