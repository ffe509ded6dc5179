"""A Hugging Face language model as a subject for `rbr probe`. It needs torch and transformers.

rbr probe --command "python examples/language_model.py google/flan-t5-base" \
    --agents a,b --seat a --depth 3 --error-rate 0.2 --timeout 300

It answers with the label that the model finds most likely after the prompt, so it is always legal.
"""

import argparse
import json
import sys

import torch
from transformers import AutoConfig, AutoModelForCausalLM, AutoModelForSeq2SeqLM, AutoTokenizer


class Subject:
    def __init__(self, name: str) -> None:
        self._translates = AutoConfig.from_pretrained(name).is_encoder_decoder
        kind = AutoModelForSeq2SeqLM if self._translates else AutoModelForCausalLM
        self._tokenizer, self._model = (
            AutoTokenizer.from_pretrained(name),
            kind.from_pretrained(name).eval(),
        )

    def answer(self, prompt: str, labels: list[str]) -> str:
        return max(labels, key=lambda label: self._log_likelihood(prompt, label))

    @torch.no_grad()
    def _log_likelihood(self, prompt: str, label: str) -> float:
        encode = self._tokenizer.encode
        if self._translates:
            given, wanted = encode(prompt), encode(label)
            targets = wanted
        else:
            if self._tokenizer.chat_template:
                chat = [{"role": "user", "content": prompt}]
                text = self._tokenizer.apply_chat_template(
                    chat, tokenize=False, add_generation_prompt=True
                )
                start = encode(text, add_special_tokens=False)
            else:
                start, label = encode(f"{prompt}\nI choose"), f" {label}"
            wanted = encode(label, add_special_tokens=False)
            given, targets = start + wanted, [-100] * len(start) + wanted  # -100 is not scored.
        loss = self._model(input_ids=torch.tensor([given]), labels=torch.tensor([targets])).loss
        return -float(loss) * len(wanted)


def main() -> None:
    parser = argparse.ArgumentParser(description="Answer the questions of rbr probe with a model.")
    parser.add_argument("model", help="a model's name on Hugging Face, or its folder")
    subject = Subject(parser.parse_args().model)
    for line in sys.stdin:
        question = json.loads(line)
        action = subject.answer(question["prompt"], question["game"]["actions"][question["seat"]])
        print(json.dumps({"id": question["id"], "action": action}), flush=True)


if __name__ == "__main__":
    main()
