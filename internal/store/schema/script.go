package schema

import (
	"fmt"
	"strings"
)

// DefaultDatabase is the database where a DSN names none.
const DefaultDatabase = "spanledger"

// Script is all that a person must run to bring a schema to Version.
type Script struct {
	Version    uint32   `json:"version"`
	Statements []string `json:"statements"`
}

// NewScript starts from version after, where zero means no database yet.
func NewScript(target Target, after uint32) (Script, error) {
	migrations, err := Migrations(target)
	if err != nil {
		return Script{}, err
	}
	script := Script{Version: migrations[len(migrations)-1].Version, Statements: []string{}}
	if after > script.Version {
		return Script{}, fmt.Errorf("schema version %d is newer than this program's, which is %d", after, script.Version)
	}
	if after == 0 {
		script.Statements = append(script.Statements, CreateDatabase(target))
	}
	for _, migration := range migrations {
		if migration.Version > after {
			script.Statements = append(script.Statements, migration.Statements...)
		}
	}
	return script, nil
}

// String is the script as a SQL file.
func (s Script) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "-- Spanledger schema, version %d.\n", s.Version)
	for _, statement := range s.Statements {
		text.WriteString("\n" + statement + ";\n")
	}
	return text.String()
}
