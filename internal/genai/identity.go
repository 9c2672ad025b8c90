package genai

// IdentityKeys lists the keys that name a user, and those that name a customer, in any dialect.
// An entry of the form KEY#PATH is a member of the JSON object that KEY holds. A dot in PATH goes one level down.
func IdentityKeys() (users, customers []string) {
	users = append(users, vendorLists[actor]...)
	for _, d := range dialects {
		users = append(users, d.keys[actor]...)
		customers = append(append(customers, d.keys[customer]...), d.keys[customerEmail]...)
	}
	return users, customers
}
