package xform

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/props/physical"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
)

// RuleScriptOffer adds an exploration rule's result to the group.
func (c *CustomFuncs) RuleScriptOffer(
	group memo.RelExpr, _ *physical.Required, r *rulescript.Replacement,
) {
	r.Offer(group)
}
