package models

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A decimal is the number ±0.digits × 10^exponent. Its digits neither start nor
// end with 0, so that each number has one form. Zero has no digits.
type decimal struct {
	negative bool
	digits   string
	exponent int64
}

// parseDecimal reads a number that has JSON's syntax.
func parseDecimal(text string) (decimal, error) {
	var d decimal
	mantissa, power, hasPower := strings.Cut(strings.ToLower(text), "e")
	if hasPower {
		e, err := strconv.ParseInt(power, 10, 32)
		if err != nil {
			return d, fmt.Errorf("the exponent of %.40s is out of range", text)
		}
		d.exponent = e
	}
	mantissa, d.negative = strings.CutPrefix(mantissa, "-")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	if whole == "" || strings.Trim(whole+fraction, "0123456789") != "" {
		return d, fmt.Errorf("%.40q is not a number", text)
	}
	significant := strings.TrimLeft(whole+fraction, "0")
	d.exponent += int64(len(significant) - len(fraction))
	if d.digits = strings.TrimRight(significant, "0"); d.digits == "" {
		return decimal{}, nil
	}
	return d, nil
}

func (d decimal) sign() string {
	if d.negative {
		return "-"
	}
	return ""
}

func (d decimal) String() string {
	const widest = 40 // digits written out before an exponent takes over
	size := int64(len(d.digits))
	switch {
	case size == 0:
		return "0"
	case d.exponent > widest || d.exponent < -6:
		mantissa := strings.TrimSuffix(d.digits[:1]+"."+d.digits[1:], ".")
		return fmt.Sprintf("%s%se%d", d.sign(), mantissa, d.exponent-1)
	case d.exponent >= size:
		return d.sign() + d.digits + strings.Repeat("0", int(d.exponent-size))
	case d.exponent > 0:
		return d.sign() + d.digits[:d.exponent] + "." + d.digits[d.exponent:]
	}
	return d.sign() + "0." + strings.Repeat("0", int(-d.exponent)) + d.digits
}

func numberValue(text string) (Value, error) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return intValue(n), nil
	}
	d, err := parseDecimal(text)
	if err != nil {
		return Value{}, err
	}
	if n, err := strconv.ParseInt(d.String(), 10, 64); err == nil {
		return intValue(n), nil
	}
	power := d.exponent - int64(len(d.digits))
	if max(power, -power, d.exponent, -d.exponent) > maxPower {
		return Value{}, fmt.Errorf("the exponent of %.40s is out of range", text)
	}
	if len(d.digits) > shortDigits {
		return Value{kind: kindDecimal, s: d.sign() + d.digits, power: int32(power)}, nil
	}
	significand, err := strconv.ParseInt(d.sign()+d.digits, 10, 64)
	return scaled(significand, power), err
}

// A Value keeps a significand of up to shortDigits digits as an integer. That
// covers every float, which can therefore be recorded without allocating.
const (
	shortDigits = 18
	maxPower    = 1 << 30
)

func uintValue(n uint64) Value {
	if n <= math.MaxInt64 {
		return intValue(int64(n))
	}
	v, _ := numberValue(strconv.FormatUint(n, 10)) // always a number
	return v
}

// floatValue takes f as the shortest decimal that names it. JSON has no NaN or
// infinity, so those become strings.
func floatValue(f float64, bits int) Value {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return stringValue(strconv.FormatFloat(f, 'g', -1, bits))
	}
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], math.Abs(f), 'e', -1, bits)
	at := bytes.IndexByte(text, 'e')
	power, _ := strconv.ParseInt(string(text[at+1:]), 10, 64)
	var significand int64
	for i, digit := range text[:at] {
		if digit != '.' {
			significand = 10*significand + int64(digit-'0')
		}
		if i > 1 {
			power--
		}
	}
	if f < 0 {
		significand = -significand
	}
	return scaled(significand, power)
}

// scaled returns significand × 10^power. The significand has at most shortDigits
// digits, and does not end in 0 unless it is 0.
func scaled(significand, power int64) Value {
	n, p := significand, power
	for ; p > 0 && math.MinInt64/10 <= n && n <= math.MaxInt64/10; p-- {
		n *= 10
	}
	if p == 0 || n == 0 {
		return intValue(n)
	}
	return Value{kind: kindDecimal, n: significand, power: int32(power)}
}

func (v Value) decimal() decimal {
	text := v.s
	if text == "" {
		text = strconv.FormatInt(v.n, 10)
	}
	d, _ := parseDecimal(text) // always a number
	if d.digits != "" {
		d.exponent += int64(v.power)
	}
	return d
}

func compareNumbers(a, b Value) int {
	x, y := a.decimal(), b.decimal()
	signum := func(d decimal) int {
		if d.negative {
			return -1
		}
		return min(len(d.digits), 1)
	}
	if signum(x) != signum(y) {
		return cmp.Compare(signum(x), signum(y))
	}
	return signum(x) * cmp.Or(cmp.Compare(x.exponent, y.exponent), strings.Compare(x.digits, y.digits))
}
