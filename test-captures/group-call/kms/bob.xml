<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:bob@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:bob@example.org</UserUri>
<UserID>HjhDoUA+nQiU8/iqXHvz7MUfYx74TDtZqzPR4ck7tCo=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">040ba9c7503a81f0073191b6a8c22023e1a9fbef5ca7aa015c5378d694e654993486022e3a560a805f91001ca66cc1b99f9ff6e5425df0a4a3b98ad086907c98ae9ee1ab97ba7c67443845a8b3bafc2b4783337eaad4ee99272130e04771069cb06d524c7186834df9b5434c599718adc9a6f9d2d4e81f8b18fafa40615fcab3596cf9a4e5df3d6b6c2f139667216ff6bfefebcc56add6b72aa7f5e520e8d05c6d968112b6dc42c204f9fb2bc99e7fb53e6af090035c0223685819cf11b21fb65cffc59a3c6da0bfb35abe51ea68e66cc382c171441886241d6628129e319c4bdc8b2b6bf345640444c6dd339dd760329b8a9efbab01527907e979bc408ff73286</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">ebb349b762cdaac61de580bf49b4d4f531c853dfde2d33b2e283018d2bcc5c87</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04281206c98d6b73d752f03e6c92ec9ee990ca4b36fb62e68c30a273ca34e2a5caedd557a8d9502f3ff94b4f911863e562bc753bb5313dd8793596d8442162b33f</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
