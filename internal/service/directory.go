package service

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

const (
	// keptEditions is how many past editions stay, for a collector whose registry is a moment behind, and for a backup under way.
	keptEditions = 16
	// editionLag is how long a replica may lack an edition. After that it is taken for lost.
	editionLag   = 5 * time.Minute
	editionTries = 20
	editionPause = 50 * time.Millisecond
)

// directories holds the edition that each organization last used.
type directories struct {
	mu     sync.Mutex
	latest map[string]directory
}

type directory struct {
	ledger.Edition
	people *ledger.People
}

func (d *directories) get(organizationID string) directory {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.latest[organizationID]
}

func (d *directories) put(organizationID string, read directory) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.latest == nil {
		d.latest = map[string]directory{}
	}
	d.latest[organizationID] = read
}

var errNoEdition = fmt.Errorf("%w: the table people lacks the edition that the registry names, as a replica lags", ledger.ErrUnavailable)

// people is the organization's directory. It asks storage only after a change.
func (o *Org) people(ctx context.Context) (*ledger.People, error) {
	current, err := o.directoryIn(ctx, o.snapshot())
	if errors.Is(err, errNoEdition) {
		current, err = o.newestDirectory(ctx)
	}
	return current.people, err
}

// newestDirectory has what another collector changed a moment ago.
func (o *Org) newestDirectory(ctx context.Context) (directory, error) {
	snapshot, err := o.service.registry.Refresh(ctx)
	if err != nil {
		return directory{}, err
	}
	return o.directoryIn(ctx, snapshot)
}

func (o *Org) directoryIn(ctx context.Context, snapshot *registry.Snapshot) (read directory, err error) {
	read.Edition = snapshot.Edition(o.ID)
	if cached := o.service.directories.get(o.ID); cached.Edition == read.Edition {
		return cached, nil
	}
	if read.Number == 0 {
		return read, nil
	}
	if read.people, err = o.service.storage.ReadEdition(ctx, o.ID, read.Edition); err != nil {
		return read, err
	}
	if read.people == nil {
		read.people, err = o.lastStoredEdition(ctx, snapshot)
		return read, err
	}
	o.service.directories.put(o.ID, read)
	return read, nil
}

// lastStoredEdition is for a restored backup, which copies one table after another, and so may have a change's record without its edition.
func (o *Org) lastStoredEdition(ctx context.Context, snapshot *registry.Snapshot) (*ledger.People, error) {
	earlier, since := snapshot.EditionsBefore(o.ID)
	if time.Since(since) < editionLag {
		return nil, errNoEdition
	}
	o.service.logger.Warn("The last change to the people is not stored, so the one before holds: make it again", zap.String("organization", o.Slug))
	for _, edition := range earlier[:min(len(earlier), keptEditions)] {
		if stored, err := o.service.storage.ReadEdition(ctx, o.ID, edition); err != nil || stored != nil {
			return stored, err
		}
	}
	return nil, nil
}

// editDirectory stores what edit makes of the directory, unless that is nil. Where another change comes first, it edits that one's result.
func (o *Org) editDirectory(ctx context.Context, by registry.Author, action registry.PeopleAction,
	edit func(*ledger.People) (*ledger.People, error),
) (ledger.Edition, error) {
	for try := 1; ; try++ {
		current, err := o.newestDirectory(ctx)
		if err != nil {
			return ledger.Edition{}, err
		}
		edited, err := edit(current.people)
		if err != nil || edited == nil {
			return ledger.Edition{}, err
		}
		next := registry.NextEdition(current.Edition)
		if err := o.service.storage.StoreEdition(ctx, o.ID, next, edited); err != nil {
			return ledger.Edition{}, err
		}
		err = o.service.registry.PublishEdition(ctx, by, action, next, current.Edition)
		if err == nil {
			o.dropOldEditions(ctx, next)
		}
		if !errors.Is(err, registry.ErrEditionTaken) || try == editionTries {
			return next, err
		}
		time.Sleep(rand.N(time.Duration(try) * editionPause))
	}
}

func (o *Org) dropOldEditions(ctx context.Context, newest ledger.Edition) {
	if newest.Number%keptEditions != 0 || newest.Number == keptEditions {
		return
	}
	if err := o.service.storage.DropEditions(ctx, o.ID, newest.Number-keptEditions); err != nil {
		o.service.logger.Warn("Old editions of a directory stay until a later change", zap.Error(err))
	}
}
