package ocsf

// AppendJSON appends what encoding/json would write, several times faster. A test holds the two together.
func (a *APIActivity) AppendJSON(line []byte) []byte {
	w := writer(line).base(&a.Base).int(`,"duration":`, a.Duration).
		text(`,"api":{"operation":`, a.API.Operation).named(`,"service":`, a.API.Service).raw(`},"src_endpoint":`)
	w = w.textIfAny(`,"uid":`, a.SrcEndpoint.UID).text(`,"name":`, a.SrcEndpoint.Name).
		textIfAny(`,"svc_name":`, a.SrcEndpoint.SvcName).enclose(len(w))
	if len(a.Resources) > 0 {
		before := `,"resources":[`
		for i := range a.Resources {
			w, before = w.named(before, &a.Resources[i]), ","
		}
		w = w.raw("]")
	}
	span := &a.Trace.Span
	w = w.text(`,"trace":{"uid":`, a.Trace.UID).text(`,"span":{"uid":`, span.UID).textIfAny(`,"parent_uid":`, span.ParentUID).
		int(`,"start_time":`, span.StartTime).int(`,"end_time":`, span.EndTime).raw("}}")
	if model := a.AIModel; model != nil {
		w = w.text(`,"ai_model":{"name":`, model.Name).text(`,"ai_provider":`, model.AIProvider).raw("}")
	}
	if context := a.MessageContext; context != nil {
		w = w.raw(`,"message_context":`)
		w = w.textIfAny(`,"uid":`, context.UID).named(`,"application":`, &context.Application).
			uint(`,"prompt_tokens":`, context.PromptTokens).uint(`,"completion_tokens":`, context.CompletionTokens).
			uint(`,"total_tokens":`, context.TotalTokens).enclose(len(w))
	}
	if control := a.Control; control != nil {
		w = w.int(`,"action_id":`, int64(control.ActionID)).text(`,"action":`, control.Action).
			int(`,"disposition_id":`, int64(control.DispositionID)).text(`,"disposition":`, control.Disposition).
			text(`,"status_detail":`, control.StatusDetail)
	}
	return w.usage(&a.Unmapped).raw("}")
}

func (w writer) base(b *Base) writer {
	w = w.int(`{"class_uid":`, int64(b.ClassUID)).text(`,"class_name":`, b.ClassName).
		int(`,"category_uid":`, int64(b.CategoryUID)).text(`,"category_name":`, b.CategoryName).
		int(`,"activity_id":`, int64(b.ActivityID)).text(`,"activity_name":`, b.ActivityName).
		int(`,"type_uid":`, int64(b.TypeUID)).int(`,"severity_id":`, int64(b.SeverityID)).int(`,"status_id":`, int64(b.StatusID)).
		int(`,"time":`, b.Time).text(`,"message":`, b.Message).metadata(&b.Metadata).raw(`,"actor":`)
	actor := len(w)
	if user := b.Actor.User; user != nil {
		w = w.raw(`,"user":`)
		w = w.textIfAny(`,"uid":`, user.UID).textIfAny(`,"name":`, user.Name).textIfAny(`,"email_addr":`, user.EmailAddr).enclose(len(w))
	}
	return w.textIfAny(`,"app_name":`, b.Actor.AppName).named(`,"session":`, b.Actor.Session).enclose(actor)
}

func (w writer) metadata(m *Metadata) writer {
	w = w.text(`,"metadata":{"version":`, m.Version).text(`,"uid":`, m.UID).
		text(`,"product":{"name":`, m.Product.Name).text(`,"vendor_name":`, m.Product.VendorName).
		textIfAny(`,"version":`, m.Product.Version).raw("}")
	return w.textsIfAny(`,"profiles":[`, m.Profiles).
		text(`,"event_code":`, m.EventCode).textIfAny(`,"tenant_uid":`, m.TenantUID).int(`,"logged_time":`, m.LoggedTime).
		text(`,"tags":[{"name":`, m.Tags[0].Name).text(`,"value":`, m.Tags[0].Value).raw("}]}")
}

func (w writer) usage(u *Usage) writer {
	return w.raw(`,"unmapped":{"cost_usd":`).raw(string(u.CostUSD)).raw(`,"estimated_cost_usd":`).raw(string(u.EstimatedCostUSD)).
		bool(`,"cost_counted":`, u.CostCounted).bool(`,"tokens_counted":`, u.TokensCounted).
		uint(`,"tokens_input":`, u.TokensInput).uint(`,"tokens_output":`, u.TokensOutput).
		uintIfAny(`,"tokens_cache_read":`, u.TokensCacheRead).uintIfAny(`,"tokens_cache_write":`, u.TokensCacheWrite).
		uintIfAny(`,"tokens_reasoning":`, u.TokensReasoning).
		uintIfAny(`,"tokens_input_all":`, u.TokensInputAll).uintIfAny(`,"tokens_output_all":`, u.TokensOutputAll).
		raw(`,"counted_cost_usd":`).raw(string(u.CountedCostUSD)).
		uint(`,"counted_tokens_input":`, u.CountedTokensInput).uint(`,"counted_tokens_output":`, u.CountedTokensOutput).
		textIfAny(`,"sender":`, u.Sender).textIfAny(`,"doubt":`, u.Doubt).textIfAny(`,"attributed_customer":`, u.AttributedCustomer).
		textIfAny(`,"attributed_actor":`, u.AttributedActor).textIfAny(`,"customer":`, u.Customer).
		textIfAny(`,"organization":`, u.Organization).textIfAny(`,"project":`, u.Project).
		textIfAny(`,"source_id":`, u.SourceID).textIfAny(`,"source_type":`, u.SourceType).audit(u.Audit).raw("}")
}

func (w writer) audit(a *Audit) writer {
	if a == nil {
		return w
	}
	return w.text(`,"audit":{"kind":`, a.Kind).textIfAny(`,"decision":`, a.Decision).textIfAny(`,"decided_by":`, a.DecidedBy).
		textIfAny(`,"tool":`, a.Tool).textIfAny(`,"approval_policy":`, a.ApprovalPolicy).textIfAny(`,"sandbox":`, a.Sandbox).
		textsIfAny(`,"mcp_servers":[`, a.MCPServers).raw("}")
}

// named writes nothing for nil.
func (w writer) named(before string, n *Named) writer {
	if n == nil {
		return w
	}
	w = w.raw(before)
	return w.textIfAny(`,"uid":`, n.UID).textIfAny(`,"name":`, n.Name).enclose(len(w))
}
