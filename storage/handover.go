package storage

import "context"

// AccessScope is the write scope of all that says who may see what: accounts,
// tokens, grants, share links and callsign links.
const AccessScope = "accounts"

// Handover is a change of what users' and devices' names mean. Whatever is
// stored under such names follows it, in the same transaction.
type Handover struct {
	From string // the user whose things these are
	To   string // who gets them: From again, another user, or "" for no one

	// Devices are those of From that are renamed, merged or deleted, by their names.
	Devices map[string]Move
	// Belongings says that what From has apart from devices goes to To as well.
	Belongings bool
	// KeepData says that From loses an account, but not the history that is stored under its name.
	KeepData bool
	// EndSharing says that From is no longer the same person, so that what they shared ends.
	EndSharing bool
}

// Move is what becomes of one device.
type Move struct {
	Old Device
	New Device // its ID is 0 after a deletion, and not Old's after a merge
}

// Deleted reports whether the device is gone, with no other in its place.
func (m Move) Deleted() bool { return m.New.ID == 0 }

// Merged reports whether the device's history goes into that of another.
func (m Move) Merged() bool { return !m.Deleted() && m.New.ID != m.Old.ID }

// Follower keeps what one package stores in step with a handover. The write has
// both users' scopes and AccessScope. An error refuses the handover.
type Follower func(ctx context.Context, tx *Tx, h Handover) error
