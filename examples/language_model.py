"""A Hugging Face model as a subject for `probe` and `score`. It needs torch and transformers.

rbr probe --command "python examples/language_model.py google/flan-t5-base" \
    --agents a,b --seat a --depth 3 --error-rate 0.2 --timeout 300
rbr score --command "python examples/language_model.py google/flan-t5-small" --suite 2 --timeout 300

It answers with the label that the model finds most likely after the prompt, so it is always legal.
"""

import argparse
import copy
import json
import sys

import torch
from transformers import AutoConfig, AutoModelForCausalLM, AutoModelForSeq2SeqLM, AutoTokenizer


class Translator:
    """An encoder and a decoder, such as T5. The prompt is encoded once for all labels."""

    def __init__(self, name: str) -> None:
        self._tokenizer = AutoTokenizer.from_pretrained(name)
        self._model = AutoModelForSeq2SeqLM.from_pretrained(name, dtype=torch.float32).eval()

    def log_likelihoods(self, prompt: str, labels: list[str]) -> list[float]:
        encoded = self._model.get_encoder()(torch.tensor([self._tokenizer.encode(prompt)]))
        found = []
        for label in labels:
            tokens = self._tokenizer.encode(label)
            mean_loss = self._model(encoder_outputs=encoded, labels=torch.tensor([tokens])).loss
            found.append(-float(mean_loss) * len(tokens))
        return found


class Continuer:
    """A decoder alone, such as GPT-2. Each label continues a copy of the prompt's cache."""

    def __init__(self, name: str) -> None:
        self._tokenizer = AutoTokenizer.from_pretrained(name)
        self._model = AutoModelForCausalLM.from_pretrained(name, dtype=torch.float32).eval()

    def log_likelihoods(self, prompt: str, labels: list[str]) -> list[float]:
        encode = self._tokenizer.encode
        if self._tokenizer.chat_template:
            chat = [{"role": "user", "content": prompt}]
            text = self._tokenizer.apply_chat_template(
                chat, tokenize=False, add_generation_prompt=True
            )
            start = encode(text, add_special_tokens=False)
        else:
            start = encode(f"{prompt}\nI choose")
            labels = [f" {label}" for label in labels]
        cache = self._model.base_model(torch.tensor([start[:-1]]), use_cache=True).past_key_values
        found = []
        for label in labels:
            tokens = encode(label, add_special_tokens=False)
            given = torch.tensor([[start[-1], *tokens[:-1]]])
            logits = self._model(given, past_key_values=copy.deepcopy(cache)).logits[0]
            found.append(float(logits.float().log_softmax(-1)[range(len(tokens)), tokens].sum()))
        return found


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description="Answer the questions of rbr with a model.")
    parser.add_argument("model", help="a model's name on Hugging Face, or its folder")
    name = parser.parse_args().model
    kind = Translator if AutoConfig.from_pretrained(name).is_encoder_decoder else Continuer
    model = kind(name)
    for line in sys.stdin:
        question = json.loads(line)
        likelihoods = model.log_likelihoods(question["prompt"], question["actions"])
        action = question["actions"][likelihoods.index(max(likelihoods))]
        print(json.dumps({"id": question["id"], "action": action}), flush=True)


if __name__ == "__main__":
    main()
