package project

import (
	"fmt"
	"go/types"
	"iter"
	"slices"
	"strings"
)

// listing returns a line for each thing that a user of pkg can rely on. A change that could break
// a user's code changes a line or takes it away. The names of parameters are in none.
func listing(pkg *types.Package) []string {
	l := &lister{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			l.object(object)
		}
	}
	return l.lines
}

type lister struct {
	pkg   *types.Package
	lines []string
}

func (l *lister) add(name, format string, args ...any) {
	l.lines = append(l.lines, shortPath(l.pkg.Path())+"."+name+": "+fmt.Sprintf(format, args...))
}

func shortPath(path string) string { return strings.TrimPrefix(path, module+"/") }

func (l *lister) object(object types.Object) {
	name := object.Name()
	switch t := object.Type(); object := object.(type) {
	case *types.Const:
		l.add(name, "const %s = %s", l.spell(t), object.Val().ExactString())
	case *types.Var:
		l.add(name, "var %s", l.spell(t))
	case *types.Func:
		l.add(name, "%s", l.spell(t))
	case *types.TypeName:
		if alias, ok := t.(*types.Alias); ok {
			l.add(name, "type%s = %s", l.typeParameters(alias.TypeParams()), l.spell(t))
		} else {
			l.named(name, t.(*types.Named))
		}
	}
}

func (l *lister) named(name string, t *types.Named) {
	head := "type" + l.typeParameters(t.TypeParams())
	if _, ok := t.Underlying().(*types.Struct); ok {
		l.add(name, "%s struct", head)
		l.fields(name, t)
		// A struct that is only used through pointers may gain a slice.
		if types.NewMethodSet(t).Len() > 0 && types.Comparable(t) {
			l.add(name, "comparable")
		}
	} else {
		// An interface is one line, since a new method breaks the types that implement it.
		l.add(name, "%s %s", head, l.spell(t.Underlying()))
	}
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		method, receiver := selection.Obj(), "pointer"
		if types.NewMethodSet(t).Lookup(method.Pkg(), method.Name()) != nil {
			receiver = "value"
		}
		if method.Exported() {
			l.add(name+"."+method.Name(), "%s method %s", receiver, l.spell(selection.Type()))
		}
	}
}

// fields lists the exported fields of t, with those that are promoted.
func (l *lister) fields(name string, t *types.Named) {
	seen := map[*types.Var]bool{}
	var visit func(in types.Type, kind string)
	visit = func(in types.Type, kind string) {
		if pointer, ok := in.Underlying().(*types.Pointer); ok {
			in = pointer.Elem()
		}
		s, ok := in.Underlying().(*types.Struct)
		for i := 0; ok && i < s.NumFields() && !seen[s.Field(i)]; i++ {
			field := s.Field(i)
			seen[field] = true
			if found, _, _ := types.LookupFieldOrMethod(t, true, nil, field.Name()); found == field {
				l.add(name+"."+field.Name(), "%s %s", kind, l.spell(field.Type())+tag(s.Tag(i)))
			}
			if field.Embedded() {
				visit(field.Type(), "promoted field")
			}
		}
	}
	visit(t, "field")
}

func tag(text string) string {
	if text == "" {
		return ""
	}
	return " `" + text + "`"
}

// spell is types.TypeString, but with no names for parameters, and numbers for type parameters.
func (l *lister) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return fmt.Sprint("T", t.Index()+1)
	case *types.Named:
		name := t.Obj().Name()
		if pkg := t.Obj().Pkg(); pkg != nil && pkg != l.pkg {
			name = shortPath(pkg.Path()) + "." + name
		}
		return name + bracket(each(t.TypeArgs().Types(), l.spell))
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", l.spell(t.Key()), l.spell(t.Elem()))
	case *types.Chan:
		return []string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + l.spell(t.Elem())
	case *types.Signature:
		return "func" + l.signature(t)
	case *types.Interface:
		return l.iface(t)
	case *types.Union:
		return strings.Join(each(t.Terms(), func(term *types.Term) string {
			if term.Tilde() {
				return "~" + l.spell(term.Type())
			}
			return l.spell(term.Type())
		}), " | ")
	case *types.Struct:
		return "struct{" + strings.Join(each(t.Fields(), func(f *types.Var) string { return f.Name() + " " + l.spell(f.Type()) }), "; ") + "}"
	default:
		return t.String()
	}
}

func (l *lister) signature(s *types.Signature) string {
	spell := func(v *types.Var) string { return l.spell(v.Type()) }
	parameters, results := each(s.Params().Variables(), spell), each(s.Results().Variables(), spell)
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	text := l.typeParameters(s.TypeParams()) + "(" + strings.Join(parameters, ", ") + ")"
	switch len(results) {
	case 0:
		return text
	case 1:
		return text + " " + results[0]
	}
	return text + " (" + strings.Join(results, ", ") + ")"
}

func (l *lister) iface(t *types.Interface) string {
	if t.Empty() {
		return "any"
	}
	parts := each(t.Methods(), func(m *types.Func) string { return m.Name() + l.signature(m.Signature()) })
	if !t.IsMethodSet() {
		parts = append(parts, each(t.EmbeddedTypes(), l.spell)...)
	}
	return "interface{" + strings.Join(parts, "; ") + "}"
}

func (l *lister) typeParameters(list *types.TypeParamList) string {
	return bracket(each(list.TypeParams(), func(p *types.TypeParam) string { return l.spell(p) + " " + l.spell(p.Constraint()) }))
}

func each[T any](items iter.Seq[T], spell func(T) string) (texts []string) {
	for item := range items {
		texts = append(texts, spell(item))
	}
	return texts
}

func bracket(items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// lacking returns the lines that are in some and not in others.
func lacking(some, others []string) []string {
	return slices.DeleteFunc(slices.Clone(some), func(line string) bool { return slices.Contains(others, line) })
}
