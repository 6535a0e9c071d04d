package codec

import (
	"bytes"
	"reflect"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/linpoint/linpoint/histories/internal/table"
)

func scratch(t *testing.T) *input {
	in, err := open(t.Context(), strings.NewReader(""), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func FuzzQuickNativeAgreesWithTheLibrary(f *testing.F) {
	for _, line := range []string{
		`{"thread":0,"op":"push","args":[1],"call":0,"return":3,"lin":[1, 2],"line":4}`,
		`{ "thread": "a", "object": 1.0, "op": "cas", "args": ["]", {"a":[2]}], "result": true, "call": -12345678901, "lin": 4 }`,
		`{"op":"pop","result":1e2,"call":1,"return":1}`, `{"op":"pop","result":-0,"call":01}`, `{"op":"a","call":1,"call":2}`,
		`{"op":"a","args":[4611686018427387904],"result":null,"call":9223372036854775807,"return":9223372036854775808}`,
	} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		in := scratch(t)
		p := newNativeParser(&nativeReader{input: in})
		var rows [2]table.Row
		if line = bytes.TrimSpace(line); len(line) == 0 || !p.parseQuickly(line, &rows[0]) {
			return
		}
		if kept, err := p.parseFully(line, 1, &rows[1]); !kept {
			t.Fatalf("%q was read quickly, but: %v", line, err)
		}
		in.table.SetRows(rows[:])
		if in.finish(); !reflect.DeepEqual(in.file.History.At(0), in.file.History.At(1)) {
			t.Fatalf("%q is %+v, or %+v", line, in.file.History.At(0), in.file.History.At(1))
		}
	})
}

func FuzzQuickIntervalsAgreeWithThePlainParser(f *testing.F) {
	for _, line := range []string{"push 1 2 3", "pop 12345678 1234567 123456789", "peek -1 2 3", "pop 01 2 3", "pop 1 2 ", "push 1 -5 -2", "pop 1 2 3 # x"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		p := &intervalParser{cache: cache{input: scratch(t)}, methods: stackMethods, instants: new(atomic.Bool)}
		var quick, plain table.Row
		for _, primer := range []string{"push 1 2 3", "pop 1 2 3", "peek 1 2 3", "POP\t1 2 3"} {
			if kept, err := p.parse([]byte(primer), 1, new(table.Row)); !kept {
				t.Fatal(err)
			}
		}
		if p.parseQuickly(line, &quick) {
			if kept, err := p.parseFully(line, &plain); !kept || quick != plain {
				t.Fatalf("%q is %+v, or %+v, %v", line, quick, plain, err)
			}
		}
	})
}

func FuzzLeadingInt(f *testing.F) {
	for _, text := range []string{"0", "007", "1234567", "12345678", "-9223372036854775807", "9223372036854775808", "12\xff", "9:"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		n, width := leadingInt(append(bytes.Clone(text), "99999999"...)[:len(text)])
		digits := len(text) - len(bytes.TrimLeft(bytes.TrimPrefix(text, []byte("-")), "0123456789"))
		want, err := strconv.ParseInt(string(text[:digits]), 10, 64)
		canonical := err == nil && want != -1<<63 && (strconv.FormatInt(want, 10) == string(text[:digits]) || string(text[:digits]) == "-0")
		if canonical != (width > 0) || canonical && (n != want || width != digits) {
			t.Fatalf("%q gives %d, of width %d", text, n, width)
		}
	})
}
