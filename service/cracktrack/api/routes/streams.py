"""The WebSockets: one asset's, which takes observations too, and the whole fleet's."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, WebSocket, WebSocketDisconnect
from pydantic import BaseModel

from cracktrack.api.access.guard import KEY
from cracktrack.api.access.scopes import scopes_of
from cracktrack.api.bulletins import Bulletins
from cracktrack.api.inbox import Inbox, Received
from cracktrack.api.parameters import AssetId, Budgeted, Parameters
from cracktrack.api.problems import EXPECTED_ERRORS, RefusalError, problem_of
from cracktrack.api.receiving import check_size
from cracktrack.api.replies import AckMessage, DeletedMessage, ErrorMessage
from cracktrack.api.routes.observations import take_in
from cracktrack.api.service import TheService, deadline_in
from cracktrack.monitor.feed import Deletion, Mailbox, News
from cracktrack.store import DatabaseError, assets

ASSET_DELETED = 4404  # a close code

_READ_AHEAD_BYTES = 4 * 2**20
_RETRY_S = 1.0

Answer = Callable[[bytes, float], Awaitable[BaseModel]]  # to a body, by a deadline

router = APIRouter(prefix="/v1")
logger = logging.getLogger(__name__)


@router.websocket("/assets/{id}/stream")
async def asset_stream(
    asset_id: AssetId, query: Annotated[Budgeted, Query()], socket: WebSocket, service: TheService
) -> None:
    async def acknowledge(body: bytes, deadline: float) -> AckMessage:
        if (key := socket.scope.get(KEY)) and key.scope not in scopes_of("post_observations"):
            raise RefusalError(403, f"a key of the scope {key.scope} may listen, but not send")
        check_size(len(body), service.settings)
        return AckMessage.of(await take_in(service, asset_id, body, deadline))

    patience_s = service.patience_s(query.wait)
    with service.monitor.feed.subscribe(asset_id) as mailbox:
        standing = await service.monitor.standing(asset_id)  # refuses an unknown asset's handshake
        bulletins = Bulletins(service.monitor, {standing.serial: standing.announced})
        await _Conversation(
            socket, mailbox, bulletins, acknowledge, patience_s, ends_at_deletion=True
        ).hold()


@router.websocket("/stream")
async def fleet_stream(
    _: Annotated[Parameters, Query()], socket: WebSocket, service: TheService
) -> None:
    async def refuse(_body: bytes, _deadline: float) -> BaseModel:
        raise RefusalError(400, "this stream only sends; observations go to an asset's own")

    with service.monitor.feed.subscribe(None) as mailbox:
        bulletins = Bulletins(service.monitor, await service.monitor.read(assets.announced))
        await _Conversation(
            socket, mailbox, bulletins, refuse, patience_s=0, ends_at_deletion=False
        ).hold()


class _Conversation:
    """Answers each message in order, and passes on the news between the answers."""

    def __init__(
        self,
        socket: WebSocket,
        mailbox: Mailbox,
        bulletins: Bulletins,
        answer: Answer,
        patience_s: float,
        *,
        ends_at_deletion: bool,
    ) -> None:
        self._socket, self._mailbox, self._answer = socket, mailbox, answer
        self._patience_s, self._ends_at_deletion = patience_s, ends_at_deletion
        self._bulletins = bulletins
        self._inbox = Inbox(_READ_AHEAD_BYTES)
        self._turn = asyncio.Lock()  # so that an ack comes before the news that its rows cause
        self._is_open = True

    async def hold(self) -> None:
        """It ends when all that was received is dealt with, even if the client has long gone."""
        with suppress(WebSocketDisconnect):
            await self._socket.accept()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._listen())
                news = tasks.create_task(self._pass_on_news())
                await self._answer_messages()
                news.cancel()

    async def _listen(self) -> None:
        """Read ahead, so that queued messages share one wait and the client's pings are heard."""
        while (message := await self._socket.receive())["type"] == "websocket.receive":
            body = message.get("bytes") or (message.get("text") or "").encode()
            await self._inbox.put(Received(body, deadline_in(self._patience_s)))
        self._is_open = False
        self._inbox.close()

    async def _answer_messages(self) -> None:
        while message := await self._inbox.take():
            async with self._turn:
                await self._send(await self._answer_or_error(message))

    async def _answer_or_error(self, message: Received) -> BaseModel:
        try:
            return await self._answer(message.body, message.deadline if self._is_open else 0)
        except Exception as error:
            if not isinstance(error, EXPECTED_ERRORS):
                logger.exception("Could not answer a WebSocket message")
            return ErrorMessage(error=problem_of(error))

    async def _pass_on_news(self) -> None:
        while self._is_open:
            await self._mailbox.ready()
            try:
                async with self._turn:
                    news = await self._mailbox.take()  # only now, so that it is the newest
                    await self._tell(news)
            except DatabaseError:  # its changes of status must not be lost to an outage
                self._mailbox.put_back(news)
                await asyncio.sleep(_RETRY_S)

    async def _tell(self, news: News) -> None:
        if not isinstance(news, Deletion):
            async for message in self._bulletins.of(news):
                await self._send(message)
            return
        self._bulletins.forget(news.serial)
        await self._send(DeletedMessage(asset=news.id))
        if self._ends_at_deletion:
            await self._close(ASSET_DELETED, "the asset was deleted")

    async def _send(self, message: BaseModel) -> None:
        try:
            if self._is_open:
                await self._socket.send_text(message.model_dump_json())
        except WebSocketDisconnect:
            self._is_open = False

    async def _close(self, code: int, reason: str) -> None:
        if self._is_open:
            self._is_open = False
            with suppress(WebSocketDisconnect):
                await self._socket.close(code, reason)
