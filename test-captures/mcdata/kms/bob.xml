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
<UserDecryptKey xsi:type="KeyContentType">0430d86500df6164395f666297e939de8eecabde7a099aa7b8ba3626718f41d43e41cf1c376c9bb91a3a905da734473b8d5ea3792a2c2591a95684c2d597afd24759f12f95193a9fd38056b3d35f68f5660232a8975ece5a56af79f98baf44d609843ad1d07feb87f41e815ac6a6f9a533f928c434357d8b3b6e58258166b9509a3c9e0d6f8ef1e905604d2284c5b828148218e506ea249d46b3d562a7c7f2adc3798c71d616eb67ef56a0d60126c417d48ab5c7ad8667045ab8f76fc8781d363bd919d673c8abcd662ea9150253eff59b1c95a7817401ce46531175b953d8cee1478d8b009d1ac1036300feafe09962ad76890d1c0a927c2b673a1207f12cd952</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">2e843b1dc89ca04d0bbc2079043a853e32538ce42e7a1efbdaf094a1e0c38529</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04d67d69a5f96fff8719143d61854873422a75b993453b0471dc5d0c2eb33419d7a59d5dfd434e2c8f36df82937b459a793afdeacc70717861e3542312e3d76834</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
