package scenario

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/models"
)

// synonyms gives, for a usual method name, the operations that it may stand for.
var synonyms = map[string][]string{
	"enqueue": {"enq"}, "dequeue": {"deq"},
	"push": {"enq", "insert"}, "pop": {"deq", "poll"},
	"get": {"load", "read"}, "load": {"read", "get"}, "value": {"read"},
	"set": {"store", "write", "put"}, "store": {"write", "put"}, "put": {"store"},
	"insert": {"add"}, "delete": {"remove"}, "has": {"contains"},
	"increment": {"inc"}, "compareandswap": {"cas"},
}

// matchTo finds the operation of the model that m stands for, and how m's results
// map to that operation's. The alias, if any, is the operation's name.
func (m *Method) matchTo(model *models.Model, alias string) error {
	signatures := model.Signatures()
	wanted := append([]string{m.Name}, synonyms[strings.ToLower(m.Name)]...)
	if alias != "" {
		m.Op, wanted = alias, []string{alias}
	}
	if len(signatures) == 0 { // the model takes operations as they come
		return nil
	}
	for _, name := range wanted {
		if i := slices.IndexFunc(signatures, func(s models.Signature) bool { return strings.EqualFold(s.Name, name) }); i >= 0 {
			return m.fit(signatures[i], model.Name())
		}
	}
	var names []string
	for _, s := range signatures {
		names = append(names, s.Name)
	}
	return fmt.Errorf("method %s: the %s model has no operation %q, only %s: name its operation with harness.Alias, or leave it out with harness.Methods",
		m.Name, model.Name(), wanted[0], strings.Join(names, ", "))
}

func (m *Method) fit(s models.Signature, model string) error {
	m.Op = s.Name
	m.folded = s.Results < 2 && len(m.outs) == 2 && (m.outs[1].Kind() == reflect.Bool || m.outs[1] == errorType)
	var trouble string
	switch {
	case len(m.params) != s.Args:
		trouble = fmt.Sprintf("takes %d arguments, and the method takes %d", s.Args, len(m.params))
	case s.Results > 0 && len(m.outs) == 0 && m.blocks:
		m.succeeds = true
		return nil
	case s.Results > 0 && len(m.outs) == 0:
		trouble = "gives a result, and the method gives none"
	case s.Results == 0 && len(m.outs) > 0 && !slices.Equal(m.outs, []reflect.Type{errorType}):
		trouble = "gives no result, and the method gives one"
	default:
		return nil
	}
	return fmt.Errorf("method %s: the %s model's %s %s: wrap the subject in a type whose methods fit, or check it without a model",
		m.Name, model, s.Name, trouble)
}
