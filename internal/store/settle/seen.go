package settle

import "context"

// SeenHorizon is the stored horizon as of this collector's last pass. It asks ClickHouse nothing.
func (st *Settler) SeenHorizon(ctx context.Context) (int64, error) {
	release, err := acquire(ctx, st.turn)
	if err != nil {
		return 0, err
	}
	defer release()
	return st.seen.horizon, st.db.Ready()
}
