package forward

import "go.opentelemetry.io/collector/pdata/plog"

// Logs readies logs in place. Where content is dropped no record is left, since any part of one may be free text.
func (s *Sender) Logs(logs plog.Logs) {
	logs.ResourceLogs().RemoveIf(func(resource plog.ResourceLogs) bool {
		owner, found := s.stamp(resource.Resource().Attributes())
		resource.ScopeLogs().RemoveIf(func(scope plog.ScopeLogs) bool {
			removeStamps(scope.Scope().Attributes())
			scope.LogRecords().RemoveIf(func(record plog.LogRecord) bool {
				switch {
				case !found || !owner.owns(record.Attributes()):
					s.Discard(NoTenant, 1)
				case owner.dropContent:
					s.Discard(MayBeContent, 1)
				default:
					removeStamps(record.Attributes())
					return false
				}
				return true
			})
			return scope.LogRecords().Len() == 0
		})
		return resource.ScopeLogs().Len() == 0
	})
}
