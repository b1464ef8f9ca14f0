// Package check tests what can be tested of the generated files without a
// checkout of CockroachDB.
package check

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const generated = "../../../generated/cockroach"

// generations maps each generation of the API to the directory of the files that
// replace their namesakes.
var generations = map[string]string{"current": ".", "19.x": "v19"}

func glob(t *testing.T, parts ...string) []string {
	paths, err := filepath.Glob(filepath.Join(parts...))
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", filepath.Join(parts...), err)
	}
	return paths
}

func read(t *testing.T, parts ...string) string {
	var all strings.Builder
	for _, path := range glob(t, parts...) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all.Write(text)
	}
	return all.String()
}

func parse(t *testing.T, positions *token.FileSet, root, overlay, pkg string) (files []*ast.File) {
	for _, path := range glob(t, root, pkg, "*.go") {
		replacement := filepath.Join(root, overlay, pkg, filepath.Base(path))
		if _, err := os.Stat(replacement); err == nil {
			path = replacement
		}
		file, err := parser.ParseFile(positions, path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	return files
}

// onlyOurs imports the rulescript package and no other. The type checker then
// passes over each use of the others.
type onlyOurs struct{ rulescript *types.Package }

func (i onlyOurs) Import(path string) (*types.Package, error) {
	if strings.HasSuffix(path, "/opt/rulescript") {
		return i.rulescript, nil
	}
	return nil, errors.New("absent")
}

// TestTypes checks the rules against the steps, and the steps and the tests
// against each generation's layer.
func TestTypes(t *testing.T) {
	for name, overlay := range generations {
		overlay := overlay
		t.Run(name, func(t *testing.T) {
			positions := token.NewFileSet()
			config := types.Config{Importer: onlyOurs{}, Error: func(err error) {
				// A variable seems unused if its one use is of a type that is absent.
				if text := err.Error(); !strings.Contains(text, "could not import") && !strings.Contains(text, "not used") {
					t.Error(err)
				}
			}}
			steps, _ := config.Check("rulescript", positions, parse(t, positions, generated, overlay, "rulescript"), nil)
			config.Importer = onlyOurs{steps}
			_, _ = config.Check("rulescript_test", positions, parse(t, positions, "../tests", overlay, "."), nil)

			for _, pkg := range []string{"norm", "xform"} {
				for _, file := range parse(t, positions, generated, overlay, pkg) {
					ast.Inspect(file, func(node ast.Node) bool {
						use, ok := node.(*ast.SelectorExpr)
						if ok && types.ExprString(use.X) == "rulescript" && steps.Scope().Lookup(use.Sel.Name) == nil {
							t.Errorf("%s: there is no %s", positions.Position(use.Pos()), types.ExprString(use))
						}
						return true
					})
				}
			}
		})
	}
}

func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func patterns(t *testing.T) string {
	return regexp.MustCompile(`(?m)^#.*`).ReplaceAllString(read(t, generated, "*/rules/*.opt"), "")
}

func TestEveryCustomFunctionExists(t *testing.T) {
	called := captures(`\((RuleScript\w+)`, patterns(t))
	if len(called) == 0 {
		t.Fatal("the rules call nothing")
	}
	for name, overlay := range generations {
		source := read(t, generated, "norm/*.go") + read(t, generated, overlay, "xform/*.go")
		for _, function := range called {
			if !strings.Contains(source, "func (c *CustomFuncs) "+function+"(") {
				t.Errorf("%s has no %s", name, function)
			}
		}
	}
}

// sharedExpectations lists the names after a directive, in the shared cases that
// this engine runs.
func sharedExpectations(t *testing.T, directive string) map[string]bool {
	named := map[string]bool{}
	for _, statement := range regexp.MustCompile(`(?m);$`).Split(read(t, "../../../rules/cases/*.sql"), -1) {
		if engines := captures(`-- engines:(.*)`, statement); engines != nil && !strings.Contains(engines[0], "cockroach") {
			continue
		}
		for _, name := range strings.Split(strings.Join(captures("-- "+directive+":(.*)", statement), ","), ",") {
			named[strings.TrimSpace(name)] = true
		}
	}
	return named
}

func TestEveryRuleHasCases(t *testing.T) {
	listing := regexp.MustCompile(`\{Source: "((\w+).*)", Optgen: "(\w+)"\}`)
	rules, own := listing.FindAllStringSubmatch(read(t, generated, "rulescript/rules.go"), -1), read(t, "../tests/testdata/rules/*")
	if declared := captures(`(?m)^\[(\w+),`, patterns(t)); len(rules) == 0 || len(rules) != len(declared) {
		t.Fatalf("rules.go lists %d rules, and Optgen has %d", len(rules), len(declared))
	}
	for directive, flag := range map[string]string{"fires": "expect", "never": "expect-not"} {
		shared := sharedExpectations(t, directive)
		for _, rule := range rules {
			instance, whole, optgen := rule[1], rule[2], rule[3]
			if !shared[instance] && !shared[whole] && !regexp.MustCompile(`(?m)^(norm|opt) `+flag+"="+optgen+`\b`).MatchString(own) {
				t.Errorf("%s has no `%s` case in rules/cases, and no `%s` case in integration/cockroach", instance, directive, flag)
			}
		}
	}
}
