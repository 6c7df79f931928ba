package grammaranomaly

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"

	"github.com/grammaranomaly/grammaranomaly/internal/model"
)

// deployedCheckout is a request that only deployedModel finds normal.
func deployedCheckout(key string) []line {
	lines := checkout(key)
	flags := line{id: lastID.Add(1), at: lines[0].at.Add(1), service: "shop", key: key, level: "INFO", text: "feature flags evaluated in 3ms"}
	return slices.Insert(lines, 1, flags)
}

func TestOpenSequencesCarryOnAfterARestart(t *testing.T) {
	for name, stop := range map[string]func(*disk, *rig) *disk{
		"crash":    (*disk).crash,
		"shutdown": func(d *disk, r *rig) *disk { require.NoError(r.t, r.Shutdown(r.t.Context())); return d },
	} {
		t.Run(name, func(t *testing.T) {
			eachMode(t, func(t *testing.T, withMode func(*Config)) {
				config, disk := newConfig(t, withMode, withStorage, withTenants), newDisk()
				lines := deployedCheckout("a")
				var got []received
				for _, some := range [][]line{lines[:3], lines[3:7]} {
					r := startOn(t, config, disk)
					require.NoError(t, r.offer("t", logsOf(some)))
					pass(20 * time.Second)
					disk = stop(disk, r)
					require.Empty(t, r.verdicts())
					got = append(got, r.records()...)
					pass(time.Hour)
				}
				require.NoError(t, deployedModel().Save(config.Model.Path))

				r := startOn(t, config, disk)
				pass(20 * time.Second)
				require.NoError(t, r.offer("t", logsOf(lines[7:])))
				pass(idle)
				requireEachOnce(t, lines, append(got, r.records()...))
				requireWhole(t, deployedModel(), lines, r.verdicts())
				assert.Equal(t, "t", r.verdicts()[0].tenant)
				left, _ := disk.chunks()
				assert.Empty(t, left)
			})
		})
	}
}

func TestClosedSequencesWaitInStorageForTheBackend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config, disk := newConfig(t, withStorage, withEndWhen), newDisk()
		r, lines := startOn(t, config, disk), append(checkout("a"), keyless())
		r.answer(refuse)
		r.send(lines...)
		began := time.Now()
		require.NoError(t, r.Shutdown(t.Context()))
		assert.Zero(t, time.Since(began))
		assert.Zero(t, r.metric("records_dropped"))

		r = startOn(t, config, disk)
		pass(0)
		requireEachOnce(t, lines, r.records())
		requireWhole(t, shopModel(), lines[:10], r.verdicts())
	})
}

func TestShutdownWithStorageDoesNotWaitLongForAHangingBackend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := newDisk()
		r := startOn(t, newConfig(t, withStorage, withEndWhen), disk)
		r.answer(hang)
		r.send(checkout("a")...)
		began := time.Now()
		require.NoError(t, r.Shutdown(t.Context()))
		assert.Equal(t, 3*time.Second, time.Since(began))
		kept, _ := disk.chunks()
		assert.Len(t, kept, 1)
	})
}

func TestARestStaysPartialAcrossACrash(t *testing.T) {
	for name, restBeforeCrash := range map[string]int{"begun": 2, "not begun": 0} {
		bubble(t, name, func(t *testing.T) {
			config, disk := newConfig(t, withStorage), newDisk()
			r, lines := startOn(t, config, disk), checkout("a")
			r.send(lines[:5]...)
			pass(idle)
			r.send(lines[5 : 5+restBeforeCrash]...)
			disk = disk.crash(r)
			if restBeforeCrash > 0 {
				delete(disk.values, "closed/00") // as when later sequences have taken its place
			}
			pass(time.Hour)

			r = startOn(t, config, disk)
			r.send(lines[5+restBeforeCrash:]...)
			pass(idle)
			requireEachOnce(t, lines[5:], r.records())
			requireQuietPartial(t, r.records())
		})
	}
}

func TestABatchRepeatedAfterACrashRaisesNoAlarm(t *testing.T) {
	for name, repeated := range map[string][2]int{"middle": {3, 7}, "tail": {7, 10}, "last record": {9, 10}} {
		t.Run(name, func(t *testing.T) {
			eachMode(t, func(t *testing.T, withMode func(*Config)) {
				config, disk := newConfig(t, withMode, withStorage, withEndWhen), newDisk()
				first, lines, from, to := startOn(t, config, disk), checkout("a"), repeated[0], repeated[1]
				first.send(lines[:from]...)
				first.send(lines[from:to]...) // the acknowledgement is lost
				second := startOn(t, config, disk.crash(first))
				second.send(lines[from:to]...)
				second.send(lines[to:]...)
				requireWhole(t, shopModel(), lines, append(first.verdicts(), second.verdicts()...))
			})
		})
	}
}

func TestAFullDiskRefusesAndLosesNothing(t *testing.T) {
	for name, broken := range map[string]bool{"full": false, "broken": true} {
		t.Run(name, func(t *testing.T) {
			eachMode(t, func(t *testing.T, withMode func(*Config)) {
				config, disk := newConfig(t, withMode, withStorage), newDisk()
				r, done, lines := startOn(t, config, disk), checkout("done"), checkout("a")
				r.send(done...)
				pass(20 * time.Second)
				r.send(lines[:5]...)
				disk.set(true, broken)
				pass(15 * time.Second)
				requireWhole(t, shopModel(), done, r.verdicts())

				logs := logsOf(lines[5:])
				for range 2 {
					err := r.offer("", logs)
					requireRetryable(t, err)
					assert.ErrorContains(t, err, "cannot write to storage")
				}
				assert.Positive(t, r.metric("storage_errors"))
				assert.Len(t, r.logged("Cannot write to storage"), 1)

				disk.set(false, false)
				require.NoError(t, r.offer("", logs))
				pass(idle)
				requireEachOnce(t, append(done, lines...), r.records())
				requireWhole(t, shopModel(), lines, withKey("a", r.verdicts()))
				left, _ := disk.chunks()
				assert.Empty(t, left)
			})
		})
	}
}

func TestDamageCostsOnlyTheDamagedEntry(t *testing.T) {
	prepare := func(t *testing.T) (config *Config, d *disk, a, b []line) {
		config, d = newConfig(t, withStorage), newDisk()
		r, a, b := startOn(t, config, d), checkout("a"), checkout("b")
		for _, some := range [][]line{a[:3], a[3:6], a[6:], b} {
			r.send(some...)
		}
		return config, d.crash(r), a, b
	}
	for name, damage := range map[string]func([]byte) []byte{
		"flipped":         func(value []byte) []byte { value[len(value)/2]++; return value },
		"flipped version": func(value []byte) []byte { value[0]++; return value },
		"cut":             func(value []byte) []byte { return value[:3] },
	} {
		bubble(t, name, func(t *testing.T) {
			config, disk, a, b := prepare(t)
			keys, _ := disk.chunks()
			disk.values[keys[1]] = damage(disk.values[keys[1]])
			r := startOn(t, config, disk)
			pass(idle)
			requireEachOnce(t, slices.Concat(a[:3], a[6:], b), r.records())
			requireQuietPartial(t, withKey("a", r.records()))
			requireWhole(t, shopModel(), b, withKey("b", r.records()))
			require.Len(t, r.logged("damaged"), 1)
			assert.Equal(t, keys[1], r.logged("damaged")[0].ContextMap()["entry"])
			keys, _ = disk.chunks()
			assert.Empty(t, keys)
		})
	}
	bubble(t, "header", func(t *testing.T) {
		config, disk, a, b := prepare(t)
		disk.values["header"] = []byte("damaged")
		r := startOn(t, config, disk)
		pass(idle)
		requireEachOnce(t, append(a, b...), r.records())
		assert.Equal(t, 1, r.metric("storage_errors"))
	})
	bubble(t, "a newer format is left alone", func(t *testing.T) {
		config, disk, _, _ := prepare(t)
		header := disk.values["header"]
		header[0] = 200
		binary.LittleEndian.PutUint64(header[1:], xxhash.Sum64(header[9:])+200)
		assert.ErrorContains(t, create(t, NewFactory(), config).Start(t.Context(), disk), "newer version")
		keys, _ := disk.chunks()
		assert.Len(t, keys, 4)
	})
}

func TestOneLongSequenceDoesNotPinTheDisk(t *testing.T) {
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		const limit = 20_000
		disk := newDisk()
		r := startOn(t, newConfig(t, withMode, withStorage, withEndWhen, func(c *Config) { c.Limits.BufferedBytes = limit }), disk)
		for i := range 600 {
			r.send(append(checkout(fmt.Sprint(i)), checkout("endless")[0])...)
			_, bytes := disk.chunks()
			require.LessOrEqual(t, bytes, limit)
		}
		assert.Less(t, len(disk.values), 400)
	})
}

func TestManyEntriesAreRestoredInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config, disk := newConfig(t, withStorage), newDisk()
		r, lines := startOn(t, config, disk), traffic(3, 300)
		for i := range lines {
			lines[i].at = time.Time{}
			r.send(lines[i])
		}
		r = startOn(t, config, disk.crash(r))
		pass(idle)
		requireEachOnce(t, lines, r.records())
		keys, sequences := byKey(lines)
		for _, key := range keys[:20] {
			requireWhole(t, shopModel(), sequences[key], withKey(key, r.records()))
		}
	})
}

func TestStoredRecordsOutliveTheirConfig(t *testing.T) {
	for name, change := range map[string]func(*Config){"another mode": withSummaries, "no model": withLearning(100)} {
		bubble(t, name, func(t *testing.T) {
			config, disk := newConfig(t, withStorage), newDisk()
			r, lines := startOn(t, config, disk), checkout("a")
			r.send(lines[:5]...)
			r = startOn(t, newConfig(t, withStorage, change), disk.crash(r))
			r.send(lines[5:]...)
			pass(idle)
			requireEachOnce(t, lines, r.records())
			assert.Zero(t, r.metric("detections"))
		})
	}
}

func TestStorageMustBeThereAndUnshared(t *testing.T) {
	config, factory := newConfig(t, withStorage), NewFactory()
	assert.ErrorContains(t, create(t, factory, config).Start(t.Context(), componenttest.NewNopHost()), `storage "disk": there is no such extension`)

	first := create(t, factory, config)
	require.NoError(t, first.Start(t.Context(), newDisk()))
	assert.ErrorContains(t, create(t, factory, config).Start(t.Context(), newDisk()), "more than one pipeline")
	require.NoError(t, first.Shutdown(t.Context()))
	assert.NoError(t, create(t, factory, config).Start(t.Context(), newDisk()), "as after a config reload")
}

// storedCheckout is the same in every run.
func storedCheckout(key string) []line {
	lines := checkout(key)
	for i := range lines {
		lines[i].id, lines[i].at = int64(i), time.Date(2000, time.January, 1, 0, 0, 0, i*1000, time.UTC)
	}
	return lines
}

// Each file is what a crash left of tenant "t": the first five records of the
// checkouts "held" and "summarized", a record without key, and the closed key "cut".
// That of a released format must never be regenerated.
func TestStoredFormats(t *testing.T) {
	// Formats 2 and 3 have the fingerprints that show the first records to be repeats.
	for file, resumeAt := range map[string]int{"storage-format-1.json": 5, "storage-format-2.json": 3, "storage-format-3.json": 3} {
		for key, withMode := range map[string]func(*Config){"held": func(*Config) {}, "summarized": withSummaries} {
			bubble(t, file+" "+key, func(t *testing.T) {
				disk := newDisk()
				require.NoError(t, json.Unmarshal(must(os.ReadFile("testdata/"+file)), &disk.values))
				r, lines := startOn(t, newConfig(t, withMode, withStorage, withTenants), disk), storedCheckout(key)
				require.NoError(t, r.offer("t", logsOf(append(lines[resumeAt:], checkout("cut")[5:]...))))
				pass(idle)

				assert.Zero(t, r.metric("storage_errors"))
				requireWhole(t, shopModel(), lines, withKey(key, r.verdicts()))
				requireQuietPartial(t, withKey("cut", r.verdicts()))
				require.Len(t, withKey("", r.records()), 1)
				assert.Equal(t, "t", withKey("", r.records())[0].tenant)
			})
		}
	}
}

func TestARestartWithOtherPartsRaisesNoAlarm(t *testing.T) {
	partitioned := trainOn(model.Settings{PartitionBy: "service.name"}, traffic(1, 300))
	eachMode(t, func(t *testing.T, withMode func(*Config)) {
		config, disk := newConfig(t, withMode, withStorage, withEndWhen), newDisk()
		first, lines := startOn(t, config, disk), checkout("a")
		first.send(lines[:5]...)
		disk = disk.crash(first)
		require.NoError(t, partitioned.Save(config.Model.Path))
		r := startOn(t, config, disk)
		r.send(lines[5:]...)
		requireEachOnce(t, lines, append(first.records(), r.records()...))
		requireQuietPartial(t, r.verdicts())

		pass(idle)
		r.send(checkout("b")...)
		requireWhole(t, partitioned, lines, withKey("b", r.verdicts()))
	})
}

func TestKeysThatCloseOnAFullDiskAreStoredOnceThereIsRoom(t *testing.T) {
	for name, stop := range map[string]func(*disk, *rig) *disk{
		"crash":    func(d *disk, r *rig) *disk { r.send(checkout("b")[0]); return d.crash(r) },
		"shutdown": func(d *disk, r *rig) *disk { require.NoError(r.t, r.Shutdown(r.t.Context())); return d },
	} {
		bubble(t, name, func(t *testing.T) {
			config, disk := newConfig(t, withStorage, withEndWhen), newDisk()
			r, lines := startOn(t, config, disk), checkout("a")
			r.send(lines[:5]...)
			disk.set(true, false)
			pass(idle)
			disk.set(false, false)

			r = startOn(t, config, stop(disk, r))
			r.send(lines[5:]...)
			requireEachOnce(t, lines[5:], r.records())
			requireQuietPartial(t, r.records())
		})
	}
}
