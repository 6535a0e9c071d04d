package models_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linpoint/linpoint/models"
)

func parse(t rapid.TB, text string) models.Value {
	t.Helper()
	var v models.Value
	if err := v.UnmarshalJSON([]byte(text)); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v
}

func TestValuesCompareByMeaning(t *testing.T) {
	classes := [][]string{
		{"null"}, {"false"}, {"true"},
		{"-1e400"}, {"-1", "-1.0", "-10e-1"}, {"0", "-0", "0.0", "0e9"}, {"0.5", "5e-1"}, {"1", "1.0", "1e0"},
		{"9007199254740992"}, {"9007199254740993"}, {"9223372036854775808", "9.223372036854775808e18"},
		{`""`}, {`"1"`, `"\u0031"`}, {"[]"}, {"[1,2]", "[ 1.0, 2 ]"}, {"[2]"}, {"[10]"},
		{"{}"}, {`{"a":1,"b":[null]}`, `{"b":[null],"a":1.0}`},
	}
	for i, class := range classes {
		for j, other := range classes {
			for _, a := range class {
				for _, b := range other {
					x, y := parse(t, a), parse(t, b)
					if c := models.Compare(x, y); (x == y) != (i == j) || (c < 0) != (i < j) || (c == 0) != (i == j) {
						t.Errorf("%s and %s: equal %v, Compare %d", a, b, x == y, c)
					}
				}
			}
		}
	}
}

func TestNumbersAgreeWithBigRat(t *testing.T) {
	number := rapid.StringMatching(`-?(0|[1-9][0-9]{0,22})(\.[0-9]{1,6})?(e-?[0-9]{1,2})?`)
	rapid.Check(t, func(t *rapid.T) {
		a, b := number.Draw(t, "a"), number.Draw(t, "b")
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		printed, _ := new(big.Rat).SetString(parse(t, a).String())
		if got := models.Compare(parse(t, a), parse(t, b)); got != x.Cmp(y) || printed.Cmp(x) != 0 {
			t.Fatalf("Compare gives %d, and %s prints as %v", got, a, parse(t, a))
		}
	})
}

func TestOf(t *testing.T) {
	type key uint8
	type ring struct {
		n    int
		next *ring
	}
	loop := &ring{n: 1}
	loop.next = loop
	for want, got := range map[string]models.Value{
		`7`:                         models.Of(key(7)),
		`18446744073709551615`:      models.Of(uint64(math.MaxUint64)),
		`0.1`:                       models.Of(float32(0.1)),
		`"NaN"`:                     models.Of(math.NaN()),
		`"\xff"`:                    models.Of([]byte{0xff}),
		`"full"`:                    models.Of(errors.New("full")),
		`null`:                      models.Of((*int)(nil)),
		`[1,"a",null]`:              models.Of([]any{1, "a", nil}),
		`{"\"1\"":2,"1":3}`:         models.Of(map[any]int{"1": 2, 1: 3}),
		`{"n":1,"next":"(cycle)"}`:  models.Of(loop),
		`{"inner":[true]}`:          models.Of(struct{ inner models.Value }{models.List(models.Of(true))}),
		`"\x1b[31m\u202e"`:          models.Of("\x1b[31m\u202e"),
		`1234567890123456789012345`: models.Of(json.Number("1234567890123456789012345")),
	} {
		if got.String() != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestOfScalarsDoesNotAllocate(t *testing.T) {
	type name string
	var sink models.Value
	n, s := int32(1000), strings.Repeat("k", 3)
	allocs := testing.AllocsPerRun(100, func() {
		for _, sink = range [...]models.Value{models.Of(n), models.Of(int(n)), models.Of(s), models.Of(name(s)), models.Of(n > 0), models.Of(float64(n) / 7)} {
			n++
		}
	})
	if allocs > 0 || sink.IsNull() {
		t.Errorf("%v allocations", allocs)
	}
}

func TestAs(t *testing.T) {
	type point struct {
		X    int8
		Tags []string
	}
	if p, err := models.As[point](parse(t, `{"x":3,"tags":["a"]}`)); err != nil || p.X != 3 || p.Tags[0] != "a" {
		t.Errorf("got %v, %v", p, err)
	}
	if m, err := models.As[map[int]bool](models.Of(map[int]bool{4: true})); err != nil || !m[4] {
		t.Errorf("got %v, %v", m, err)
	}
	for _, bad := range []string{`null`, `{"x":300}`, `{"x":1.5}`, `{"y":1}`, `{"tags":"a"}`, `[1]`} {
		if p, err := models.As[point](parse(t, bad)); err == nil {
			t.Errorf("%s was read as %v", bad, p)
		}
	}
	if _, err := models.As[[2]int](parse(t, "[1,2,3]")); err == nil {
		t.Error("three items fitted an array of two")
	}
}

func FuzzValue(f *testing.F) {
	for _, seed := range []string{`{"a":[1,2.50,"é"]}`, `-0.0e-7`, `1e99999999999`, `"\ud800"`, `01`, `+1`, `[[]`, strings.Repeat("[", 300)} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var v models.Value
		if v.UnmarshalJSON(text) != nil {
			return
		}
		if !json.Valid(text) {
			t.Fatalf("%q is not JSON, and was read as %v", text, v)
		}
		written, err := v.MarshalJSON()
		if err != nil || parse(t, string(written)) != v {
			t.Fatalf("%q was written as %q, %v", text, written, err)
		}
	})
}

func TestFloatsEqualTheirText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.Float64().Draw(t, "f")
		text, _ := json.Marshal(f)
		back, err := models.As[float64](models.Of(f))
		if models.Of(f) != parse(t, string(text)) || back != f || err != nil {
			t.Fatalf("%s became %v, and then %v, %v", text, models.Of(f), back, err)
		}
	})
}
