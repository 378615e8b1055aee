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
<UserDecryptKey xsi:type="KeyContentType">041ff00b0e0a66fdc2a1039f4c9b22911a0de97f278b25658e13446086f29971f8b95171aba1e141d4fa2760c68e900702426b6ffa7102aa720b8ea94b047cfabddd0f495ec36b7ef8990a2482295cb15b8a6ed240956a33e03f2ba89dd5f400dafc2f94f2d5b8ebac66312d782ef3f5185d7b5a8e84c68bc7c73f92ef9066d9d5326f1495c58fe3f9129fdece47701e73c3a1c94f5b2bf4a054024a2df905c964953f5d2d1955f412358b58e94f94752456f1f0e56b54b216ef5b0749cd8617851aa05de8e83fdc36b7a64252f32a1630fa615ad0b384acbc1745043a85ec22cc23418a947c17bd6e6c7b2adba91dbcca9c8cf753a80237ba6623114c34b30850</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">5e4eab9035034d2a04fc447cf278f5513322dcb2fbe8a24421dd123a83fa349d</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04c7a484da7f228bf9038b57ffdf74d6d81c6f6264d00bf66689990a1f241592c61c7d8c04e3e4081168d53169d35e1c5d1925c35093d4c1e278a215ea74bd698d</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
