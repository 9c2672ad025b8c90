package conn

import "fmt"

// version is a release series of ClickHouse.
type version struct{ year, month uint64 }

var (
	// oldestServer brought query_plan_join_swap_table, the newest setting that a migration names.
	oldestServer = version{24, 12}
	// soundVirtualRows is the first in which read_in_order_use_virtual_row is not known to put rows out of order.
	soundVirtualRows = version{26, 8}
	// holdingTested is that of the embedded engine, on which the tests show that holdingSettings work. They fail until the two agree.
	holdingTested = version{26, 7}
)

func (v version) before(other version) bool {
	return v.year < other.year || v.year == other.year && v.month < other.month
}

func (v version) String() string { return fmt.Sprintf("%d.%d", v.year, v.month) }
