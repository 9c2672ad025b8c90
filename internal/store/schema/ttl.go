package schema

// AlterTTL gives a table other rules of expiry on each node. It rewrites no part.
func (d dialect) AlterTTL(name, rules string) string {
	return "ALTER TABLE " + d.Local(name) + d.OnCluster() + " MODIFY TTL " + rules + " SETTINGS materialize_ttl_after_modify = 0;"
}
