<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:mcptt@example.org</UserUri>
<UserID>1bXI87CnGiFxowTxFcIA/JcXJdg+k7avSZVGHZzW/Ts=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">04825fb85dc1b469e2cd37aa48c6bb9582a68d0a2bdde32435b7a9d898c07a780d6b33f70570176c66f80407061f75564b8e3a8971706c75c12ae5313aa0242b1b882301f644c605e336a02284dc1d6530e1c1803cf17bbc875b301170c56d6faa81cf430fd1e86ca27cf8b94e9fc1368187867a61f684d64042cebdd70b361f2b715fe47f8e2623addea3f30b0a0e777fddcbea805bdeccf8c46fb3fa1c7bf3c23ace5b36db47d48000fe7847de79b94e62e99ac67128f84ec99d828233bcfd360bcee5ce667fa243de5476d6f392ddb2db248370059286426ffcb9bd762ca4553169d9488cce00af2b2d2e48192a362b3c853dc71c0a079cd6e942f1a779bd67</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">87f9dc13b06385966f4db000711096d640a43fbcab10e8c3e071e5a448f53803</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04bb7c1e144f1cd14c1fb54485f42e14fff5515ffa09d501560dfb9e1016a9094aaf8c2a7dd553d1fb53306d34775e5c1da281698b0d0c9b74ab8126a9c676b884</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
