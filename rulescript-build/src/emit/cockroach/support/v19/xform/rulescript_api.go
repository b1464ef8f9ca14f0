package xform

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
)

// RuleScriptOffer adds an exploration rule's result to the group.
func (c *CustomFuncs) RuleScriptOffer(group memo.RelExpr, r *rulescript.Replacement) {
	r.Offer(group)
}
