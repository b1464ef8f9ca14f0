package norm

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
)

// ruleScriptFactory hides ReplaceFunc, which the rulescript package cannot name.
type ruleScriptFactory struct{ *Factory }

func (f ruleScriptFactory) ReplaceChildren(e opt.Expr, replace func(opt.Expr) opt.Expr) opt.Expr {
	return f.Replace(e, replace)
}

// RuleScriptRoot gathers the fields of the operator that a rule is tried on.
func (c *CustomFuncs) RuleScriptRoot(op opt.Operator, fields ...interface{}) rulescript.Node {
	return rulescript.MakeNode(nil /* group */, op, fields)
}

// RuleScriptMember gathers the fields of the member of a group that an
// exploration rule matched.
func (c *CustomFuncs) RuleScriptMember(
	group memo.RelExpr, op opt.Operator, fields ...interface{},
) rulescript.Node {
	return rulescript.MakeNode(group, op, fields)
}

// RuleScriptIsBuilding is true until the whole query is built. The inner joins
// that are constructed after that are many, and only reorder normalized ones.
func (c *CustomFuncs) RuleScriptIsBuilding() bool {
	return c.f.Memo().RootExpr() == nil
}

// RuleScriptApplies is true unless the rule declined.
func (c *CustomFuncs) RuleScriptApplies(r *rulescript.Replacement) bool {
	return r != nil
}

// RuleScriptIsOriginal is true for an expression of the normalized query.
func (c *CustomFuncs) RuleScriptIsOriginal(root memo.RelExpr) bool {
	return rulescript.IsOriginal(c.f.Memo(), root)
}

// RuleScriptConstruct builds a normalization rule's result. From then on the
// generated rules that fire are counted, and cut off if they go round in a
// circle. The count lives in the factory's callback, which Init clears for the
// next query.
func (c *CustomFuncs) RuleScriptConstruct(r *rulescript.Replacement) memo.RelExpr {
	outer := c.f.matchedRule
	c.f.matchedRule = func(name opt.RuleName) bool {
		return (!isRuleScriptRule(name) || r.AllowsAnother()) && (outer == nil || outer(name))
	}
	return r.Construct()
}
