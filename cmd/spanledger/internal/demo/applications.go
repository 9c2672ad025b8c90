package demo

import (
	"fmt"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"
)

type message struct {
	Role  string `json:"role"`
	Parts []part `json:"parts"`
}

type part struct {
	Type      string `json:"type"`
	Content   string `json:"content,omitempty"`
	Name      string `json:"name,omitempty"`
	Arguments string `json:"arguments,omitempty"`
	Response  string `json:"response,omitempty"`
}

func says(role, content string) message {
	return message{role, []part{{Type: "text", Content: content}}}
}

// chat is a model call in the current GenAI conventions.
func chat(s *story, m model, input, output int64, prompt []message, reply message) step {
	return s.span("chat "+m.name, func(call step) {
		describeChat(call, m)
		call.text("gen_ai.input.messages", jsonText(prompt))
		call.text("gen_ai.output.messages", jsonText([]message{reply}))
		call.count("gen_ai.usage.input_tokens", input)
		call.count("gen_ai.usage.output_tokens", output)
		s.wait(250, 700)
		s.event(call, "first_token")
		s.wait(output*4, output*8)
	})
}

func describeChat(call step, m model) {
	call.SetKind(ptrace.SpanKindClient)
	call.text("gen_ai.operation.name", "chat")
	call.text("gen_ai.provider.name", m.provider)
	call.text("gen_ai.request.model", m.name)
	call.number("gen_ai.request.temperature", 0.2)
}

func tool(s *story, name, arguments, result string) {
	s.span("execute_tool "+name, func(call step) {
		call.text("gen_ai.operation.name", "execute_tool")
		call.text("gen_ai.tool.name", name)
		call.text("gen_ai.tool.call.arguments", arguments)
		s.wait(60, 900)
		if s.chance(0.02) {
			s.wait(4000, 5000)
			s.fail(call, "timeout", name+" gave no answer in time")
			return
		}
		call.text("gen_ai.tool.call.result", result)
	})
}

// documentSearch speaks OpenInference.
func documentSearch(s *story) {
	search := pick(s, searches)
	s.span("answer_question", func(chain step) {
		chain.text("openinference.span.kind", "CHAIN")
		chain.text("user.id", pick(s, analysts))
		chain.text("session.id", fmt.Sprintf("search-%08x", s.random.Uint32()))
		chain.text("input.value", search.question)
		chain.text("output.value", search.answer)
		s.span("retrieve", func(retriever step) {
			retriever.text("openinference.span.kind", "RETRIEVER")
			retriever.text("index", "handbook")
			s.span("embed_query", func(embedding step) {
				embedding.text("openinference.span.kind", "EMBEDDING")
				embedding.text("embedding.model_name", embedder.name)
				embedding.count("llm.token_count.prompt", s.between(200, 900))
				s.wait(40, 160)
			})
			s.wait(30, 240)
		})
		s.span("ChatCompletion", func(call step) {
			call.text("openinference.span.kind", "LLM")
			call.text("llm.provider", gpt.provider)
			call.text("llm.model_name", gpt.name)
			call.text("llm.input_messages.0.message.role", "user")
			call.text("llm.input_messages.0.message.content", search.question)
			call.text("llm.output_messages.0.message.role", "assistant")
			call.text("llm.output_messages.0.message.content", search.answer)
			call.count("llm.token_count.prompt", s.between(14_000, 60_000))
			call.count("llm.token_count.completion", s.between(150, 600))
			s.wait(900, 4200)
		})
	})
}

// accountBrief speaks the Vercel AI SDK's dialect, whose outer span repeats the inner one's usage.
func accountBrief(s *story) {
	who, input, output := pick(s, customers), s.between(20_000, 70_000), s.between(500, 1600)
	question := "Write a brief for my renewal call with " + who.name + "."
	describe := func(call step) {
		call.text("ai.operationId", call.Name())
		call.text("ai.model.provider", "openai.chat")
		call.text("ai.model.id", gpt4o.name)
		call.text("ai.response.text", who.name+" is on the "+who.plan+" plan. Usage is up since spring, and two support cases are open. Lead with the new reports.")
		call.count("ai.usage.inputTokens", input)
		call.count("ai.usage.outputTokens", output)
	}
	s.span("ai.generateText", func(outer step) {
		describe(outer)
		outer.text("ai.prompt", jsonText(map[string]string{"prompt": question}))
		outer.text("ai.telemetry.metadata.userId", pick(s, salesTeam))
		outer.text("respan.customer.identifier", who.id)
		s.span("ai.generateText.doGenerate", func(inner step) {
			describe(inner)
			inner.text("ai.prompt.messages", jsonText([]map[string]string{{"role": "user", "content": question}}))
			s.wait(3000, 11_000)
		})
	})
}

// ticketTriage speaks OpenLLMetry. It is a batch job: nobody's name is on it, and its model has no price.
func ticketTriage(s *story) {
	group := "triage-" + s.clock.Format(time.DateOnly)
	s.span("triage.workflow", func(workflow step) {
		workflow.text("traceloop.span.kind", "workflow")
		workflow.text("respan.trace_group.id", group)
		for range s.between(1, 3) {
			ticket := pick(s, tickets)
			s.span("vllm.chat", func(call step) {
				call.text("llm.request.type", "chat")
				call.text("gen_ai.system", selfHosted.provider)
				call.text("gen_ai.request.model", selfHosted.name)
				call.text("gen_ai.prompt.0.role", "user")
				call.text("gen_ai.prompt.0.content", ticket.question)
				call.text("gen_ai.completion.0.role", "assistant")
				call.text("gen_ai.completion.0.content", ticket.answer)
				call.count("gen_ai.usage.prompt_tokens", s.between(600, 2400))
				call.count("gen_ai.usage.completion_tokens", s.between(2, 6))
				call.text("respan.trace_group.id", group)
				s.wait(120, 480)
			})
		}
	})
}

// proxiedCall is reported twice under one response id: here with its user, and by the gateway, in a trace of its own, with its cost.
func proxiedCall(s *story) {
	talk, input, output := gatewayPrompts[1], s.between(12_000, 50_000), s.between(300, 900)
	responseID := fmt.Sprintf("chatcmpl-%016x", s.random.Uint64())
	s.span("review_contract", func(review step) {
		review.text("user.email", pick(s, analysts))
		s.span("chat "+gpt.name, func(call step) {
			s.wait(5, 20)
			proxy := newStory(s.random, s.gateway, s.clock)
			passed := chat(proxy, gpt, input, output, []message{says("user", talk.question)}, says("assistant", talk.answer))
			call.SetKind(passed.Kind())
			passed.text("gen_ai.response.id", responseID)
			passed.Attributes().CopyTo(call.Attributes())
			passed.number("gen_ai.usage.cost", gpt.cost(input, 0, output))
			s.clock = proxy.clock
			s.wait(5, 20)
		})
	})
}

// streamedReply did not ask the provider for the usage of its stream, so its spend is in doubt.
func streamedReply(s *story) {
	talk := pick(s, supportCases)
	s.span("chat "+gpt4o.name, func(call step) {
		describeChat(call, gpt4o)
		call.text("user.email", pick(s, supportTeam))
		call.text("gen_ai.input.messages", jsonText([]message{says("user", talk.question)}))
		call.text("gen_ai.output.messages", jsonText([]message{says("assistant", talk.answer)}))
		s.wait(900, 3500)
	})
}
