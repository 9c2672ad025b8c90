package health

import (
	"sync"
	"time"
)

// failedInserts is the failures since the last success.
type failedInserts struct {
	inARow int
	at     time.Time
	err    error
}

type insertRecord struct {
	mu       sync.Mutex
	current  failedInserts
	unlogged int
	loggedAt time.Time
}

func (r *insertRecord) failed() failedInserts {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.current
}

func (r *insertRecord) succeed() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.current = failedInserts{}
}

// fail returns how many failures to log now.
func (r *insertRecord) fail(err error) (count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.current = failedInserts{r.current.inARow + 1, time.Now(), err}
	r.unlogged++
	if time.Since(r.loggedAt) >= insertLogInterval {
		count, r.unlogged, r.loggedAt = r.unlogged, 0, time.Now()
	}
	return count
}
