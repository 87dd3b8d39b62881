import {
  ChannelMessage,
  ChannelRequestMessage,
  SshChannelOpenFailureReason,
  type SshChannelOpeningEventArgs,
  type SshMessage,
  SshServerSession,
  SshSessionConfiguration,
} from "@microsoft/dev-tunnels-ssh";

const KEY_EXCHANGE_INIT = 20;
const CHANNEL_CLOSE = 97;

/**
 * The library is plain JavaScript, where the better-known ssh2 tries to compile itself when it is installed. It is
 * written for its own client, though, and this file holds what OpenSSH's needs beyond that. It relies on the library's
 * insides, so package.json names one version.
 */
export class ServerSession extends SshServerSession {
  constructor() {
    // An exchange of keys that the library begins can overtake data that is on its way, so only the client begins one.
    super(Object.assign(new SshSessionConfiguration(), { keyRotationThreshold: Number.POSITIVE_INFINITY }));
  }

  protected override async handleMessage(message: SshMessage): Promise<void> {
    // The library takes it that it has begun every exchange itself.
    if (message.messageType === KEY_EXCHANGE_INIT && this.kexService?.exchanging === false) {
      const [answer] = await this.kexService.startKeyExchange(false);
      await this.sendMessage(answer);
    }
    // A request waits for the channel's pending output, which may wait for a message behind the request: a terminal
    // that is resized during a flood of output would hang. The copy is because the library reuses its buffer.
    if (message instanceof ChannelRequestMessage) {
      const request = message.convertTo(new ChannelRequestMessage(), true);
      return void Promise.resolve(super.handleMessage(request)).catch(() => {});
    }
    // The library does not answer a close, and the client waits for that. Disposing of the channel sends one.
    if (message instanceof ChannelMessage && message.messageType === CHANNEL_CLOSE) {
      return this.channels.find(({ channelId }) => channelId === message.recipientChannel)?.dispose();
    }
    return super.handleMessage(message);
  }
}

export function refuse(event: SshChannelOpeningEventArgs): void {
  event.failureReason = SshChannelOpenFailureReason.unknownChannelType;
  event.failureDescription = `kubectl gpu does not serve ${event.channel.channelType}`;
  // Otherwise the library would follow its refusal with a close, on which the client disconnects.
  Object.assign(event.channel, { remoteClosed: true });
}
