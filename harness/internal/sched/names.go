package sched

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// A Detail is what rewritten code says of a step, for its trace.
type Detail struct {
	// Text describes the whole step. If it is empty, Name is the expression that was accessed,
	// and Value what that held afterwards.
	Text, Name, Value string
	// Racy says that it is a plain access.
	Racy bool
}

// names has what the source calls addresses, and the numbers by which a trace shows pointers.
type names struct {
	known    map[unsafe.Pointer]name
	pointers []unsafe.Pointer
	racy     int64 // the instant of the latest step that is a plain access
}

type name struct {
	expression string
	typ        reflect.Type // of a pointer to it, or nil
}

// Name notes what the source calls addr. The site and like are as for Plain.
func (t *Thread) Name(addr unsafe.Pointer, site string, like any) {
	if s := t.scheduler; s.Traced {
		if s.names.known == nil {
			s.names.known = map[unsafe.Pointer]name{}
		}
		s.names.known[addr] = name{expressionOf(site), reflect.TypeOf(like)}
	}
}

// Site returns a site, as for Plain, at the line of the subject that t is on.
func (t *Thread) Site(expression string) string {
	return strings.ReplaceAll(t.sites.caller().text, " ", "_") + " " + expression
}

func expressionOf(site string) string {
	_, expression, _ := strings.Cut(site, " ")
	return expression
}

// detail names the step that t has just taken, if it can.
func (s *Scheduler) detail(t *Thread) {
	n, known := s.names.known[s.step.Addr]
	if !known || s.step.Detail != nil {
		return
	}
	s.step.Detail = &Detail{Name: n.expression, Racy: s.names.racy == s.step.Instant}
	if n.typ != nil {
		s.step.Detail.Value = t.show(reflect.NewAt(n.typ.Elem(), s.step.Addr).Elem())
	}
}

// show returns a value in brief, or "". It follows no pointer, and gives no address.
func (t *Thread) show(v reflect.Value) string {
	switch kind := v.Kind(); {
	case kind == reflect.String:
		return fmt.Sprintf("%.30q", v.String())
	case v.CanUint() && v.Uint() > 1<<32:
		return fmt.Sprintf("%#x", v.Uint())
	case reflect.Bool <= kind && kind <= reflect.Complex128 && kind != reflect.Uintptr:
		return showNumber(v)
	case kind == reflect.Slice:
		return fmt.Sprintf("(length %d)", v.Len())
	case kind == reflect.Struct && strings.HasSuffix(v.Type().PkgPath(), "/atomic") && v.NumField() > 0:
		return t.show(v.Field(v.NumField() - 1))
	case kind != reflect.Pointer && kind != reflect.UnsafePointer && kind != reflect.Interface && kind != reflect.Map && kind != reflect.Chan:
		return ""
	case v.IsNil():
		return "nil"
	case kind == reflect.Interface:
		return t.show(v.Elem())
	}
	pointers := &t.scheduler.names.pointers
	if !slices.Contains(*pointers, v.UnsafePointer()) {
		*pointers = append(*pointers, v.UnsafePointer())
	}
	return fmt.Sprint("ptr#", slices.Index(*pointers, v.UnsafePointer())+1)
}

// showNumber calls no method of v's type, which would be the subject's code.
func showNumber(v reflect.Value) string {
	switch {
	case v.CanInt():
		return fmt.Sprint(v.Int())
	case v.CanUint():
		return fmt.Sprint(v.Uint())
	case v.CanFloat():
		return fmt.Sprint(v.Float())
	case v.CanComplex():
		return fmt.Sprint(v.Complex())
	}
	return fmt.Sprint(v.Bool())
}
