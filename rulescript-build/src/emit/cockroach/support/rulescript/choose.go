package rulescript

// This file has the steps that choose among expressions and that bind symbols.
// Each keeps the order of its list.

func (m *Match) keep(list Exprs, isWanted func(i int, e *Expr) bool) Exprs {
	if m.declined {
		return nil
	}
	kept := m.newList(len(list))
	for i, e := range list {
		if isWanted(i, e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// each maps a list. It returns nil if that declines.
func (m *Match) each(list Exprs, convert func(e *Expr) *Expr) Exprs {
	converted := m.newList(len(list))
	for i := 0; i < len(list) && !m.declined; i++ {
		converted = append(converted, convert(list[i]))
	}
	if m.declined {
		return nil
	}
	return converted
}

// Concat returns the lists, one after another.
func (m *Match) Concat(lists ...Exprs) Exprs {
	if m.declined {
		return nil
	}
	length := 0
	for _, list := range lists {
		length += len(list)
	}
	all := m.newList(length)
	for _, list := range lists {
		all = append(all, list...)
	}
	return all
}

// Split replaces each And, or each Or, by its operands.
func (m *Match) Split(list Exprs, form Form) Exprs {
	return m.flatten(list, form.op)
}

// Reading keeps the expressions that read through the arguments.
func (m *Match) Reading(list, arguments Exprs) Exprs {
	if len(list) == 0 {
		return nil
	}
	x := m.index(arguments)
	return m.keep(list, func(_ int, e *Expr) bool { return x.covers(e) })
}

// ReadBy keeps the expressions that occur anywhere inside the readers.
func (m *Match) ReadBy(list, readers Exprs) Exprs {
	var parts Exprs
	for _, reader := range readers {
		reader.walk(func(e *Expr) { parts = append(parts, e) })
	}
	x := m.index(parts)
	return m.keep(list, func(_ int, e *Expr) bool { return x.find(e) >= 0 })
}

// Infallible keeps the expressions that cannot fail.
func (m *Match) Infallible(list Exprs) Exprs {
	return m.keep(list, func(_ int, e *Expr) bool { return !e.canFail })
}

// Having keeps the expressions of a form.
func (m *Match) Having(list Exprs, form Form) Exprs {
	return m.keep(list, func(_ int, e *Expr) bool { return form.matches(e) })
}

// Comparing returns the comparisons of a form whose sides read through left and
// right, turned round where that is needed.
func (m *Match) Comparing(list Exprs, form Form, left, right Exprs) Exprs {
	isSide := func(e *Expr, side Exprs) bool {
		x := m.index(side)
		return (e.reads || len(side) == 0) && x.covers(e)
	}
	found := m.newList(len(list))
	for _, e := range list {
		if m.declined || !isScalarComparison(e) {
			continue
		}
		a, b := e.args[0], e.args[1]
		if e.op == form.op && isSide(a, left) && isSide(b, right) {
			found = append(found, e)
		} else if mirrored(e.op) == form.op && isSide(b, left) && isSide(a, right) {
			found = append(found, m.predicate(form.op, b, a))
		}
	}
	return found
}

// Agreeing keeps the positions at which first and second are the same.
func (m *Match) Agreeing(list, first, second Exprs) Exprs {
	m.require(len(first) == len(list) && len(second) == len(list))
	return m.keep(list, func(i int, _ *Expr) bool {
		return same(first[i], second[i]) && sameType(first[i].typ, second[i].typ)
	})
}

// Prefix returns as many of the first expressions as like has.
func (m *Match) Prefix(list, like Exprs) Exprs {
	if !m.require(len(list) >= len(like)) {
		return nil
	}
	return list[:len(like)]
}

// First returns the first expression.
func (m *Match) First(list Exprs) Exprs {
	if !m.require(len(list) > 0) {
		return nil
	}
	return list[:1]
}

// take crosses one occurrence of an expression off a list, and returns its
// position. It declines if none is left.
func (m *Match) take(left Exprs, e *Expr) int {
	i := left.find(e)
	if m.require(i >= 0) {
		left[i] = nil
	}
	return i
}

// Without returns the list less one occurrence of each expression taken.
func (m *Match) Without(list, taken Exprs) Exprs {
	if len(taken) == 0 || m.declined {
		return list
	}
	left := m.Concat(list)
	for _, e := range taken {
		m.take(left, e)
	}
	return m.keep(left, func(_ int, e *Expr) bool { return e != nil })
}

// Translate returns, for each item, the entry of to at the position where from
// has the item.
func (m *Match) Translate(items, from, to Exprs) Exprs {
	m.require(len(from) == len(to))
	left := m.Concat(from)
	return m.each(items, func(e *Expr) *Expr {
		if i := m.take(left, e); i >= 0 {
			return to[i]
		}
		return nil
	})
}

// Uncast removes the casts that keep every exact number's value.
func (m *Match) Uncast(list Exprs) Exprs {
	return m.each(list, func(e *Expr) *Expr {
		for isWidening(e) {
			e = e.args[0]
		}
		return e
	})
}

// Function is a list of expressions with holes.
type Function struct {
	body, holes Exprs
}

// Bind makes a function of the arguments, which the body must read through.
func (m *Match) Bind(body, arguments Exprs) Function {
	var x index
	for _, e := range body {
		if m.declined || !e.reads {
			continue
		}
		if x.stamp == 0 {
			x = m.index(arguments)
		}
		m.require(x.covers(e))
	}
	return Function{body: body, holes: arguments}
}

// maxSize stops expressions from growing exponentially, as they would if a
// stack of projections were inlined.
const maxSize = 1000

// Apply returns a function's body with the arguments in its holes.
func (m *Match) Apply(function Function, arguments Exprs) Exprs {
	// An overload was chosen for the types of the holes.
	if m.SameTypes(function.holes, arguments); m.declined {
		return nil
	}
	holes := m.index(function.holes)
	return m.each(function.body, func(e *Expr) *Expr {
		result := m.substitute(e, &holes, arguments)
		m.require(result.size <= maxSize || result.size <= e.size)
		return result
	})
}
