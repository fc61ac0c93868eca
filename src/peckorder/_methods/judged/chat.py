"""A language model as the judge, behind OpenAI's protocol for chat completions."""

import json
import math
import numbers
import os
import threading
from importlib.util import find_spec
from typing import Any
from urllib.parse import urlsplit

from peckorder._core.entries import Receipt
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._methods.judged import prompts
from peckorder._methods.judged.log_names import name_of
from peckorder._methods.judged.replies import (
    SKIP,
    BuiltInJudge,
    Overdue,
    Permanent,
    Reply,
    Unreadable,
    is_repairable,
)
from peckorder._methods.judged.retrying import retry_after

_KEY_VARIABLE = "OPENAI_API_KEY"
# The client insists on a key, though a local server needs none.
_NO_KEY = "none"
_LONGEST_LOGGED_PROMPT = 120
# The `code` of an error that refuses the content of a request.
_FILTERED = ("content_filter", "content_policy_violation", "invalid_prompt")
# Statuses below 500 that may pass: a timeout, a conflict and a rate limit.
_PASSING = (408, 409, 429)
_REMEDIES = {
    401: f"Check the key in {_KEY_VARIABLE}.",
    404: "Check the model's name, and the address, which usually ends in /v1.",
}


class _Unavailable(InputError):
    """A failure of the server that may pass, perhaps in `retry_after` seconds."""

    def __init__(self, fault: str, retry_after: float | None = None) -> None:
        asked = f" It asks for a wait of {retry_after:,.0f} s." if retry_after and retry_after >= 1 else ""
        super().__init__(f"{fault}.{asked} Try again later, or allow more {option('retries')}.")
        self.retry_after = retry_after


class ModelJudge(BuiltInJudge):
    """A language model as the judge of `rank_by_judge`, for pairs or lists. It needs the extra `llm`.

    The key is read from the environment variable `OPENAI_API_KEY`, and is sent only to `base_url`. Items are
    sent whole, as JSON. The log keeps each reply and its token counts, and refuses another model or prompt.

    Args:
        model: The model's name, as the server knows it.
        base_url: The address of a server that follows OpenAI's protocol, up to `/chat/completions`.
        prompt: What makes an item better. Instructions about the items' layout and the reply are added.
        temperature: By default the server's own, since some models accept no other.

    Examples:
        >>> import peckorder
        >>> judge = ModelJudge("local", "http://127.0.0.1:8000/v1", "The larger number is better.")
        >>> peckorder.rank_by_judge(range(200), judge, size=10, dry_run=True).details["calls"]
        305
    """

    def __init__(self, model: str, base_url: str, prompt: str, *, temperature: float | None = None) -> None:
        for keyword, text in {"model": model, "base_url": base_url, "prompt": prompt}.items():
            if not (isinstance(text, str) and text.strip()):
                raise InputError(f"a language model as the judge needs {option(keyword)}, as text")
        if temperature is not None and not (
            isinstance(temperature, numbers.Real) and 0 <= temperature < math.inf
        ):
            raise InputError(f"{option('temperature')} must be a number from 0 up, not {temperature!r}")
        self._model, self._base_url, self._prompt = model, base_url.strip(), prompt.strip()
        self.identity: tuple[str, str] = name_of(model), name_of(self._prompt, _LONGEST_LOGGED_PROMPT)
        self._server = _server_of(self._base_url)
        self._settings: dict[str, float] = {} if temperature is None else {"temperature": float(temperature)}
        self._key = ""
        self._client: Any = None
        self._lock = threading.Lock()

    def __call__(self, *question: Any) -> Any:
        """Answer `judge(a, b)` or `judge(items)` as any judge does, in one attempt and with no receipt."""
        as_list = len(question) == 1
        try:
            return self.consult(list(question[0] if as_list else question), as_list, None).value
        except Unreadable as failure:  # which a run would take for its own judge's, and log as a skip
            raise InputError(str(failure)) from None

    def preview(self, shown: list[Any], as_list: bool) -> str:
        messages = prompts.messages(self._prompt, shown, as_list)
        return "\n\n".join(f"--- {message['role']}\n{message['content']}" for message in messages)

    def prepare(self) -> None:
        """Make the client, which sends nothing yet. It neither retries nor follows redirects."""
        with self._lock:
            if self._client is not None:
                return
            if not find_spec("openai"):
                raise Permanent("a language model as the judge needs openai: pip install 'peckorder[llm]'")
            import openai

            self._key = os.environ.get(_KEY_VARIABLE, "").strip()
            if not (self._key.isascii() and self._key.isprintable()):
                raise Permanent(f"{_KEY_VARIABLE} has characters that no key has. Set it again.")
            self._client = openai.OpenAI(
                base_url=self._base_url,
                api_key=self._key or _NO_KEY,
                max_retries=0,
                http_client=openai.DefaultHttpxClient(follow_redirects=False),
            )

    def consult(self, shown: list[Any], as_list: bool, timeout: float | None) -> Reply:
        self.prepare()
        completion = self._post(prompts.messages(self._prompt, shown, as_list), timeout)
        if isinstance(completion, str):
            return Reply(SKIP, self._receipt(completion, None))
        choice = completion["choices"][0]
        message, ending = choice.get("message") or {}, choice.get("finish_reason")
        text = _text_of(message.get("content"))
        receipt = self._receipt(text or _text_of(message.get("refusal")), completion.get("usage"))
        if message.get("refusal") or ending == "content_filter":
            return Reply(SKIP, receipt)
        labels = prompts.labels_in(text, len(shown))
        if labels == [] and not as_list:
            return Reply(None, receipt)
        if not labels or not is_repairable(labels) or not all(1 <= label <= len(shown) for label in labels):
            raise Unreadable(receipt)
        # A reply that was cut short may end in half a label. In a pair, a repeat leaves the winner in doubt.
        cut_short = ending == "length" and len(set(labels)) < len(shown)
        if cut_short or (not as_list and labels not in ([1], [2], [1, 2], [2, 1])):
            raise Unreadable(receipt)
        return Reply([shown[label - 1] for label in labels] if as_list else labels[0] == 1, receipt)

    def _post(self, messages: list[dict[str, str]], timeout: float | None) -> dict[str, Any] | str:
        """The completion, or the words of a content filter.

        The client's exceptions hold the request, and with it the key, so none is passed on even as a cause.
        """
        import openai

        settings = self._settings | ({} if timeout is None else {"timeout": timeout})
        create = self._client.chat.completions.with_raw_response.create
        try:
            body = create(model=self._model, messages=messages, **settings).text
        except openai.APIStatusError as error:
            if error.code in _FILTERED:
                return _message_of(error)
            failure = self._failure_of(error)
        except openai.APIConnectionError as error:
            if timeout is not None and isinstance(error, openai.APITimeoutError):
                failure = Overdue(timeout)
            else:
                failure = _Unavailable(f"{self._server} did not answer ({self._quoted(error.__cause__)})")
        else:
            if completion := _completion_in(body):
                return completion
            failure = _Unavailable(f"{self._server} sent no chat completion, but: {self._quoted(body)}")
        raise failure

    def _failure_of(self, error: Any) -> InputError:
        status = error.status_code
        # A server that rejects a key often quotes part of it.
        said = "" if status == 401 else f": {self._quoted(_message_of(error))}"
        fault = f"{self._server} answered with status {status}{said}"
        if "insufficient_quota" in (error.type, error.code):
            return Permanent(f"{fault}. Go on when the account has credit.")
        if status in _PASSING or status >= 500:
            return _Unavailable(fault, retry_after(error))
        if error.code == "context_length_exceeded":
            return Permanent(f"{fault}. Give shorter items, or a smaller {option('size')}.")
        return Permanent(f"{fault}. {_REMEDIES.get(status, '')}".strip())

    def _receipt(self, reply: str, usage: Any) -> Receipt:
        stated = usage if isinstance(usage, dict) else {}
        tokens = (stated.get(kind) for kind in ("prompt_tokens", "completion_tokens"))
        counts = (count if isinstance(count, int) else None for count in tokens)
        return Receipt(*self.identity, self._without_key(reply), *counts)

    def _quoted(self, said: object) -> str:
        return " ".join(self._without_key(str(said)).split())[:300].rstrip(".")

    def _without_key(self, text: str) -> str:
        """A key of under four characters is a placeholder, and would match ordinary text."""
        return text.replace(self._key, "[key]") if len(self._key) >= 4 else text


def _server_of(base_url: str) -> str:
    """The host and port, for messages. The address itself is never quoted, as it might hold a secret."""
    try:
        parts = urlsplit(base_url)
        usable = (
            parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna") and parts.port != 0
        )
    except ValueError:
        usable = False
    if not usable or not base_url.isprintable() or " " in base_url:
        raise InputError(f"{option('base_url')} must be an address such as http://127.0.0.1:8000/v1")
    if "@" in parts.netloc:
        raise InputError(f"{option('base_url')} must hold no password. Put the key in {_KEY_VARIABLE}.")
    return parts.netloc


def _completion_in(body: str) -> dict[str, Any] | None:
    try:
        completion = json.loads(body)
        choice = completion["choices"][0]
        filtered = choice.get("finish_reason") == "content_filter" and choice.get("message") is None
        return completion if filtered or isinstance(choice["message"], dict) else None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def _text_of(content: Any) -> str:
    """Some servers give a list of parts."""
    if isinstance(content, list):
        return "".join(_text_of(part.get("text")) for part in content if isinstance(part, dict))
    return content if isinstance(content, str) else ""


def _message_of(error: Any) -> str:
    return str(error.body.get("message", error.body) if isinstance(error.body, dict) else error.body)
