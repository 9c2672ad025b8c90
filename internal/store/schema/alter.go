package schema

import "strings"

// Alter changes a table on each node, and its Distributed twin where there is one.
func (d dialect) Alter(name, changes string) string {
	statement := "ALTER TABLE " + d.Local(name) + d.OnCluster() + changes + ";"
	if d.Distributed() {
		statement += "\nALTER TABLE " + d.Table(name) + d.OnCluster() + changes + ";"
	}
	return statement
}

// Replace begins the statement that defines a node's view anew, in one step.
func (d dialect) Replace(name string) string {
	return "CREATE OR REPLACE VIEW " + d.Local(name) + d.OnCluster()
}

// Redistribute gives a view's Distributed twin the view's new columns.
func (d dialect) Redistribute(name string) string {
	return strings.Replace(d.Distribute(name), "CREATE TABLE IF NOT EXISTS", "CREATE OR REPLACE TABLE", 1)
}
