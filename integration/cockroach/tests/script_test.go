package rulescript_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// statement is one of a script in the format that all engines' harnesses share.
// One without SQL only has directives.
type statement struct {
	position   string
	sql        string
	directives map[string][]string
}

var (
	lexeme    = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|'[^']*'|"[^"]*"|;(?:[ \t]*--[^\n]*)?|[^-/'";]+|.`)
	directive = regexp.MustCompile(`^;?\s*--\s*(rows|fires|never|after|engines|foreign key|include):\s*(.*\S)`)
	queryWord = regexp.MustCompile(`(?i)^(\(|(SELECT|WITH|VALUES|FROM)\b)`)
)

func (s *statement) isQuery() bool { return queryWord.MatchString(s.sql) }

// list returns the comma-separated values of a directive.
func (s *statement) list(name string) []string {
	return strings.Fields(strings.Replace(strings.Join(s.directives[name], ","), ",", " ", -1))
}

func (s *statement) isForUs() bool {
	engines := s.list("engines")
	return len(engines) == 0 || contains(engines, "cockroach")
}

func contains(list []string, wanted string) bool {
	for _, item := range list {
		if item == wanted {
			return true
		}
	}
	return false
}

// readScript returns the statements for this engine, with those of included files.
func readScript(t *testing.T, path string) (script []statement) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	next, line := statement{directives: map[string][]string{}}, 1
	for _, word := range append(lexeme.FindAllString(string(text), -1), ";") {
		position := fmt.Sprintf("%s:%d", path, line)
		switch parts := directive.FindStringSubmatch(word); {
		case parts == nil:
		case parts[1] == "include":
			script = append(script, readScript(t, filepath.Join(filepath.Dir(path), parts[2]))...)
		case parts[1] == "foreign key":
			script = append(script, statement{position: position, directives: map[string][]string{parts[1]: {parts[2]}}})
		default:
			next.directives[parts[1]] = append(next.directives[parts[1]], parts[2])
		}
		if word[0] == ';' {
			if next.position, next.sql = position, strings.TrimSpace(next.sql); next.sql != "" && next.isForUs() {
				script = append(script, next)
			}
			next = statement{directives: map[string][]string{}}
		} else if !strings.HasPrefix(word, "--") && !strings.HasPrefix(word, "/*") {
			next.sql += word
		}
		line += strings.Count(word, "\n")
	}
	return script
}

var (
	createTable = regexp.MustCompile(`(?is)^CREATE TABLE (\w+)\s*\((.*)\)$`)
	insertInto  = regexp.MustCompile(`(?is)^INSERT INTO (\w+)\s+(VALUES\b.*)$`)
	foreignKey  = regexp.MustCompile(`(?i)^(\w+)\s*(\(.*\)\s*references\s+(\w+).*)$`)
)

// tables is what a script has declared so far.
type tables struct {
	names       []string
	definitions map[string]string
	parents     map[string][]string
	rows        map[string][][]value
}

func newTables() *tables {
	return &tables{definitions: map[string]string{}, parents: map[string][]string{}, rows: map[string][][]value{}}
}

// run takes in a statement that is no query.
func (ts *tables) run(s *statement) error {
	if parts := createTable.FindStringSubmatch(s.sql); parts != nil {
		name := strings.ToLower(parts[1])
		ts.names, ts.definitions[name] = append(ts.names, name), parts[2]
		return nil
	}
	if parts := foreignKey.FindStringSubmatch(strings.Join(s.directives["foreign key"], "")); parts != nil {
		name := strings.ToLower(parts[1])
		ts.definitions[name] += ", FOREIGN KEY " + parts[2]
		ts.parents[name] = append(ts.parents[name], strings.ToLower(parts[3]))
		return nil
	}
	parts := insertInto.FindStringSubmatch(s.sql)
	if parts == nil {
		return fmt.Errorf("these tests run only CREATE TABLE, INSERT INTO table VALUES, and foreign key directives")
	}
	db := newDatabase()
	p, err := db.plan(query{sql: parts[2]}, false /* withRules */)
	if err != nil {
		return err
	}
	name, v := strings.ToLower(parts[1]), p.view()
	for _, r := range (evaluator{db: db, md: v.md}).compute(v.plan, nil) {
		var values []value
		for _, id := range v.columns {
			values = append(values, r.get(id))
		}
		ts.rows[name] = append(ts.rows[name], values)
	}
	return nil
}

// open makes a catalog afresh, since the test catalog takes a foreign key only
// with its table, and after the table that it references.
func (ts *tables) open() (db *database, err error) {
	db = newDatabase()
	var create func(name string)
	create = func(name string) {
		if _, ok := db.tables[name]; ok {
			return
		}
		db.tables[name] = ts.rows[name]
		for _, parent := range ts.parents[name] {
			create(parent)
		}
		if err == nil {
			_, err = db.catalog.ExecuteDDL(fmt.Sprintf("CREATE TABLE %s (%s)", name, ts.definitions[name]))
		}
	}
	for _, name := range ts.names {
		create(name)
	}
	return db, err
}

// runScript visits each query, and returns the tables as the script leaves them.
func runScript(t *testing.T, path string, visit func(db *database, s *statement)) *database {
	ts, script := newTables(), readScript(t, path)
	var db *database
	open := func() *database {
		if db == nil {
			var err error
			if db, err = ts.open(); err != nil {
				t.Fatalf("%s: %v", path, err)
			}
		}
		return db
	}
	for i := range script {
		if s := &script[i]; s.isQuery() {
			visit(open(), s)
		} else if err := ts.run(s); err != nil {
			t.Fatalf("%s: %v", s.position, err)
		} else {
			db = nil
		}
	}
	return open()
}
